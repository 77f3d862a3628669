"""The routes, a file for each group of pages. A route parses, calls one function and shows."""
