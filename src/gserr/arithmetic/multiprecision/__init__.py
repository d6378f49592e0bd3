"""Binary arithmetic of any precision."""

from gserr.arithmetic.multiprecision.arithmetic import (
    Multiprecision,
    PlainMpmath,
    estimated_seconds,
)

__all__ = ["Multiprecision", "PlainMpmath", "estimated_seconds"]
