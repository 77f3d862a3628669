"""From all that a morning knows to what its mail says."""
