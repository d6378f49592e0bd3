"""Number systems behind one protocol. `get("mpmath:dps=80")` builds one from its name."""

from gserr.arithmetic.operations import Matrix
from gserr.arithmetic.protocol import Arithmetic
from gserr.arithmetic.registry import get

__all__ = ["Arithmetic", "Matrix", "get"]
