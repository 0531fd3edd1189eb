"""Forecasts that answer to their own record: rival forecasters, weighed by how they did on the log's past."""
