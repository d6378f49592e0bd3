"""The version, for the modules that print it or compare it."""

__version__ = "0.1.0"
