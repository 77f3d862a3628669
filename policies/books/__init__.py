"""A material's stock and orders, as a pure function of dated facts. Start at `folding.books`."""
