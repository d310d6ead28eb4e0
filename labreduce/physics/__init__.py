"""Pure functions of SI arrays. They broadcast, so one call serves every trial and point."""
