"""Demography on arrays, free of Django."""
