"""Direct search: change the best matrix at random, and keep the change unless it does worse.

Rounding errors jump about with the last bit of every entry, so there is no slope to follow. The
moves therefore come in all sizes, and some of them aim at what makes a matrix hard.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from gserr.errors import BreakdownError
from gserr.experiments.search.problem import Measurements, Problem
from gserr.measurement.scaled import Doubles
from gserr.process import one_blas_thread


@dataclass(frozen=True, eq=False)
class Point:
    value: Any = -math.inf
    X: Doubles | None = None


@dataclass(frozen=True, eq=False)
class Leg:
    """So many evaluations, from a point or else from matrices drawn afresh."""

    problem: Problem
    start: Point
    seed: tuple[int, ...]
    evaluations: int


def climb(leg: Leg) -> Point:
    problem, best, rng = leg.problem, leg.start, np.random.default_rng(leg.seed)
    bits = min(problem.plan.fl.bits, 53)
    with one_blas_thread(), np.errstate(all="ignore"):
        for i in range(leg.evaluations):
            exploring = best.X is None or (leg.start.X is None and 2 * i < leg.evaluations)
            size = 2.0 ** -rng.uniform(0, bits)
            if exploring:
                X = _STARTS[rng.integers(len(_STARTS))](*problem.shape, size, rng)
            else:
                X = _MOVES[rng.integers(len(_MOVES))](np.array(best.X), size, rng)
            with suppress(BreakdownError):
                if np.isfinite(X).all():
                    value = problem.value(Measurements(problem, X))
                    best = Point(value, X) if value >= best.value and value > -math.inf else best
    return best


def _graded(m: int, n: int, size: float, rng: Generator) -> Doubles:
    U, _, Vt = np.linalg.svd(rng.normal(size=(m, n)), full_matrices=False)
    return U * size ** np.sort(np.r_[0, 1, rng.random(n)][:n]) @ Vt


_STARTS: list[Callable[[int, int, float, Generator], Doubles]] = [
    _graded,
    _graded,
    lambda m, n, size, rng: rng.normal(size=(m, n)),
    lambda m, n, size, rng: 1 + size * rng.normal(size=(m, n)),  # sums whose errors lean one way
    lambda m, n, size, rng: rng.normal(size=(m, n)) * size ** rng.random((m, 1)),
    lambda m, n, size, rng: np.eye(m, n) + size**0.5 * rng.random((1, n)),
]


def _every_entry(X: Doubles, size: float, rng: Generator) -> Doubles:
    return X * (1 + size * rng.normal(size=X.shape))


def _one_entry(X: Doubles, size: float, rng: Generator) -> Doubles:
    i, j = map(rng.integers, X.shape)
    X[i, j] += size * rng.normal() * (X[i, j] if rng.random() < 0.8 else abs(X[:, j]).max())
    return X


def _one_line(X: Doubles, size: float, rng: Generator) -> Doubles:
    """A row or a column. The earlier columns keep their rounding errors."""
    lines = X if rng.random() < 0.3 else X.T
    lines[rng.integers(len(lines))] *= 1 + size * rng.normal(size=lines.shape[1])
    return X


def _scale_a_line(X: Doubles, size: float, rng: Generator) -> Doubles:
    lines = X if rng.random() < 0.5 else X.T
    lines[rng.integers(len(lines))] *= 4 ** rng.normal()
    return X


def _singular_value(X: Doubles, size: float, rng: Generator) -> Doubles:
    U, sigma, Vt = np.linalg.svd(X, full_matrices=False)
    j = rng.integers(len(sigma))
    return X + (8 ** rng.normal() - 1) * sigma[j] * np.outer(U[:, j], Vt[j])


_MOVES = [_every_entry, _one_entry, _one_entry, _one_line, _scale_a_line, _singular_value]
