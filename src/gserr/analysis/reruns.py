"""Was it luck? Shuffling the rows keeps the exact R, and changes the rounding errors."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from statistics import median_high, median_low

import numpy as np

from gserr.algorithms.plan import Plan
from gserr.arithmetic import Matrix
from gserr.errors import BreakdownError
from gserr.magnitude import Magnitude, magnitude, plain
from gserr.measurement.errors import Measured
from gserr.results import Reruns, Spread


def rerun(A: Matrix | None, plan: Plan, count: int) -> Reruns:
    """A is None if it does not fit into the arithmetic, in any order."""
    losses, residuals = [], []
    for seed in range(0 if A is None else count):
        assert A is not None
        shuffled = A[np.random.default_rng(seed).permutation(len(A))]
        with suppress(BreakdownError):
            measured = Measured.of(shuffled, *plan.run(shuffled, plan.start()), plan.fl)
            losses.append(measured.orthogonality())
            residuals.append(measured.residual())
    return Reruns(count, count - len(losses), _spread(losses), _spread(residuals))


def _spread(errors: Sequence[Magnitude]) -> Spread:
    if not errors:
        return Spread()
    median = (magnitude(median_low(errors)) + median_high(errors)) / 2
    return Spread(min(errors), plain(median), max(errors))
