"""The short way from an empty site to a report: two files, and one page to confirm.

It makes ordinary areas, sources, uploads and a run, through the actions that other pages call.
"""
