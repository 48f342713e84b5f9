"""Runs, schedules and reports."""
