"""Errors, norms and condition numbers, measured free of the measurement's own rounding."""
