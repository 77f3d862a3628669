"""Who has which role, and who stands in for whom."""
