"""Logging in, and looking after accounts."""
