"""How good the factors of one run are, by their certified errors."""

from __future__ import annotations

from typing import NamedTuple

from gserr.magnitude import Magnitude, plain
from gserr.measurement.errors import Factors
from gserr.measurement.weighted import WeightedMeter
from gserr.results import Outcome

LOST = 0.1

_ROOM = 10  # above an error that rounding forces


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
    meter, loss = WeightedMeter(factors.M, factors.fl), factors.measured.orthogonality()
    forced = meter.forced_loss(factors.Q), meter.forced_residual(factors.A, factors.Q, factors.R)
    excess = (
        0 if error < LOST and error <= _ROOM * unavoidable else error
        for error, unavoidable in zip((loss, residual), forced, strict=True)
    )
    return Judgement(outcome_of(next(excess), next(excess), n, u), plain(forced[0]))
