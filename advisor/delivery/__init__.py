"""Getting each mail to each recipient, once."""
