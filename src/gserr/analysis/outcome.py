"""How good the factors of one run are, by their certified errors."""

from __future__ import annotations

from gserr.magnitude import Magnitude
from gserr.results import Outcome

LOST = 0.1


def accuracy_limit(n: int, u: Magnitude) -> Magnitude:
    """The largest error of an accurate run."""
    return min(10 * n * u, u**0.5)


def outcome_of(orthogonality: Magnitude, residual: Magnitude, n: int, u: Magnitude) -> Outcome:
    worst = max(orthogonality, residual)
    return "lost" if worst >= LOST else "accurate" if worst <= accuracy_limit(n, u) else "degraded"
