"""Two-stage programs and the ways to solve them, whatever network they describe."""
