"""Which policy is in force, and how another comes to be."""
