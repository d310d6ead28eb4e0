"""Slips that leave a valid protocol and a result that looks like any other."""
