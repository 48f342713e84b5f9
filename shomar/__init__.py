"""Shomar measures how complete a country's death registration is."""

__version__ = "0.2.0"
