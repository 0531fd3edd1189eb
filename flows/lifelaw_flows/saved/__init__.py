"""Analyses that are saved in a project, and reading a new export as one of them was read."""
