"""The search for the matrix on which a method does worst."""
