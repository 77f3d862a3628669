"""The outlook as a page, as a short letter for the terminal and the monthly mail, and as JSON."""
