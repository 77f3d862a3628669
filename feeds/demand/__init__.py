"""A dated demand plan, as planners keep it."""
