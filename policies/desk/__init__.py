"""The planner's desk: from all that a morning knows to what its mail says."""
