"""Backups: one zip file that holds a site, and fits either database and any later version."""
