"""Histories of parts and units, from which lives are made. They are read so only on request."""
