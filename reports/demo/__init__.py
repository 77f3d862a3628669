"""The index page of the full demo."""
