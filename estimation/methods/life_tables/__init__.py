"""Abridged life tables, and the model systems that stand in for missing data."""
