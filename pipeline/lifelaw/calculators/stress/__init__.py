"""Accelerated tests: the `levels` of each stress, the `regression` of life on them, and the `life` in use."""
