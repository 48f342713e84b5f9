"""Completeness of adult death registration, and the quality of reported ages."""
