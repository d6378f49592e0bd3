"""Norms of errors, measured free of the measurement's own rounding."""
