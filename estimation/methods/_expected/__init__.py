"""Registered deaths or births against the number expected, for an office with one list."""
