"""Checks on what was measured: balances, and measured against predicted effectiveness."""
