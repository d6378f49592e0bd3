"""`gserr.measure`."""

from __future__ import annotations

from typing import Any

from gserr.api.sources import stored_factors
from gserr.arithmetic import Arithmetic
from gserr.results import Errors


def measure(A: Any, Q: Any, R: Any, *, arithmetic: str | Arithmetic | None = None) -> Errors:
    """||I - Q'Q||, ||A - QR|| / ||A|| and ||A'A - R'R|| / ||A||^2 for anybody's factors.

    Each is a matrix or a path. The numbers are taken as they are stored, and text as doubles,
    unless `arithmetic` names a precision to round all three to. The result is right to 1e-4 of
    itself plus 1e-6 u.
    """
    return stored_factors(A, Q, R, arithmetic).errors
