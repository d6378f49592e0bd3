"""`gserr.certify`."""

from __future__ import annotations

from typing import Any

from gserr.api.stored import stored_factors, warn_if_pivoted
from gserr.arithmetic import Arithmetic
from gserr.measurement.certificate import Proof
from gserr.results import Certificate


def certify(
    A: Any, Q: Any, R: Any, *, permutation: Any = None, arithmetic: str | Arithmetic | None = None
) -> Certificate:
    """Proved bounds on the errors of anybody's factors, and on their distance from the exact ones.

    They hold to all orders in u, and cover gserr's own rounding. The arguments are those of
    `measure`. The exact factors are those whose diagonal has the signs or phases of R's.
    """
    factors = stored_factors(A, Q, R, arithmetic, permutation)
    warn_if_pivoted(factors)
    return Proof(factors).certificate
