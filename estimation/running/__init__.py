"""The work of a run, from frozen tallies to stored results."""
