"""What is known about the river, and what is expected of it."""
