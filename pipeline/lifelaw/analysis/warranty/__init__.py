"""Warranty claims: what limits their watching, and what is still to come."""
