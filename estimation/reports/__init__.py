"""Stored results as a reader may see them, for pages, downloads and the API."""
