"""The benchmark policies that trained trees are measured against."""
