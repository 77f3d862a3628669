"""What the river has done to shipping, and whether that is changing (chapter 4)."""
