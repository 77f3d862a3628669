"""A site: its settings, its materials and its folder."""
