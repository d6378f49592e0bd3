"""The page behind `gserr explore`. It is a client of the public API, and adds nothing to it."""

__all__: list[str] = []
