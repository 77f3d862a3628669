"""The analysts' long work, done one job at a time in a process of its own."""
