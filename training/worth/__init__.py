"""What an offer is worth: the site played with it and without it, on the same paths."""
