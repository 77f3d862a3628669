"""A site's outlook: made from what the morning knows, written as a page, and mailed monthly."""
