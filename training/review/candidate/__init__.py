"""A newly trained policy against the one in force, and whether to approve it."""
