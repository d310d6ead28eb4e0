"""From a TOML file to typed, unit-checked settings."""
