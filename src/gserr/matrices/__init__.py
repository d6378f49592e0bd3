"""gserr."""
