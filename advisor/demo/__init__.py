"""Example sites, played on the real levels of 2026."""
