"""Fitting the river model, and its features for many days at once."""
