"""Reads a linkage's tallies by area, age and month, for runs, analyses and reports alike."""
