"""Seeded simulations that measure how far the product's p-values, bounds and alarms can be trusted."""
