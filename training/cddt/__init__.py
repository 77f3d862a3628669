"""Cost-driven decision trees as published (Müllerklein 2025, section 2.5)."""
