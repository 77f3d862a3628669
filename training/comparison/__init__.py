"""The evidence: policies side by side, each year played by what was learnt before it."""
