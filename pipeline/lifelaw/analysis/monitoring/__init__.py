"""A run against the one before it: what has changed, and whether that is cause for alarm."""
