"""Causes of death: how well they are coded, their broad groups and the leading ones."""
