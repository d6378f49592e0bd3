"""How good the factors of one run are, by their certified errors."""

from __future__ import annotations

from typing import NamedTuple

from gserr.magnitude import Magnitude, plain
from gserr.measurement.errors import Factors
from gserr.measurement.weighted import WeightedMeter
from gserr.results import Outcome

LOST = 0.1

_ROOM = 10  # above the loss that rounding can force
_MOST_EXCUSED = 1e-3  # as that is a worst case, which real errors seldom come near


class Judgement(NamedTuple):
    outcome: Outcome | None = None
    forced_loss: Magnitude | None = None  # in a weighted inner product


def accuracy_limit(n: int, u: Magnitude) -> Magnitude:
    """The largest error of an accurate run."""
    return min(10 * n * u, u**0.5)


def outcome_of(orthogonality: Magnitude, residual: Magnitude, n: int, u: Magnitude) -> Outcome:
    worst = max(orthogonality, residual)
    return "lost" if worst >= LOST else "accurate" if worst <= accuracy_limit(n, u) else "degraded"


def judge(factors: Factors, orthogonality: Magnitude | None, residual: Magnitude) -> Judgement:
    """Given the certified errors. A weighted loss has no certificate, and counts as measured."""
    n, u = len(factors.R), factors.fl.unit_roundoff
    if factors.M is None:
        return Judgement(outcome_of(orthogonality, residual, n, u))
    forced = WeightedMeter(factors.M, factors.fl).forced_loss(factors.Q)
    loss = factors.measured.orthogonality()
    excused = loss <= min(_ROOM * forced, _MOST_EXCUSED)
    return Judgement(outcome_of(0 if excused else loss, residual, n, u), plain(forced))
