"""Giving a new site its settings, its first policy and levels to start with."""
