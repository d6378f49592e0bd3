"""A run as on a blackboard: what each pass computed, beside what it would give without rounding."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np
import scipy.linalg

from gserr import arithmetic
from gserr.algorithms.plan import Plan
from gserr.algorithms.scaling import range_shifts
from gserr.algorithms.step import Observer, Step
from gserr.arithmetic import Arithmetic, Matrix, scalars
from gserr.arithmetic.multiprecision import Multiprecision, estimated_seconds
from gserr.errors import BreakdownError
from gserr.magnitude import Magnitude, magnitude, plain, ratio
from gserr.measurement.meter import Meter
from gserr.measurement.scaled import Gram
from gserr.results import BlockSteps, PassSteps, Quantity, Steps

MOST_ROWS, MOST_COLUMNS = 8, 4  # of a quantity
_FIRST_BLOCKS, _LAST_BLOCKS = 4, 2
_SECONDS = 3.0  # for the run without rounding

Place = tuple[int, int]  # the sweep over the matrix, and the first column of a block
Corners = dict[str, Matrix]


class Blackboard(Observer):
    """Keeps a corner of each matrix, for the first and the last blocks."""

    def __init__(self, plan: Plan, *, measures: bool = True) -> None:
        self.plan, self.meter = plan, Meter(plan.fl) if measures else None
        starts = np.cumsum([0, *plan.blocks[:-1]]).tolist()
        self.shown = {*starts[:_FIRST_BLOCKS], *starts[-_LAST_BLOCKS:]}
        self.passes: dict[Place, list[tuple[Corners, Any, Any]]] = {}
        self.blocks: dict[Place, tuple[Corners, int]] = {}
        self._sweep, self._ended = 0, True

    def _place(self, U: Matrix) -> Place:
        if self._ended and not U.shape[1]:
            self._sweep += 1
        self._ended = False
        return self._sweep, U.shape[1]

    def on_pass(self, U: Matrix, B: Matrix, Y: Matrix, step: Step) -> None:
        if (place := self._place(U))[1] in self.shown:
            measured = (None, None)
            if self.meter and U.shape[1]:
                measured = _kept(B, Y), _cosine(U, step.Q, self.meter)
            corners = _corners(S=step.S, Y=Y, R=step.R, Q=step.Q)
            self.passes.setdefault(place, []).append((corners, *measured))

    def on_block(self, U: Matrix, B: Matrix, step: Step) -> None:
        if (place := self._place(U))[1] in self.shown:
            self.blocks[place] = _corners(S=step.S, R=step.R, Q=step.Q), B.shape[1]
        self._ended = True

    def steps(self, A: Matrix, breakdown: BreakdownError | None) -> Steps:
        """Once the run on A has ended."""
        plan, notes = self.plan, []
        shifts = range_shifts(A, plan.blocks, plan.start(), allow_zero=True)
        if shifts.any():
            A = plan.start().scale(A, -shifts)
            notes.append(
                "To stay in range, each block was first scaled by a power of two, which changes "
                "no bit of Q. The steps show the scaled blocks."
            )
        exact = _without_rounding(A, plan)
        if not exact:
            notes.append("The matrix is too large to compute the exact values in good time.")
        if len(self.shown) < len(plan.blocks):
            notes.append(
                f"Only the first {_FIRST_BLOCKS} blocks and the last {_LAST_BLOCKS} are shown."
            )
        if not (self.passes or self.blocks or breakdown):
            notes.append(f"{plan.method.name} does not report its steps.")
        blocks = [self._block(place, exact) for place in sorted({*self.passes, *self.blocks})]
        return Steps(plan.fl.digits, tuple(blocks), tuple(notes))

    def _block(self, place: Place, exact: Blackboard | None) -> BlockSteps:
        t, m, digits = place[1], self.plan.m, self.plan.fl.digits
        starts = np.cumsum([0, *self.plan.blocks]).tolist()
        ended, p = self.blocks.get(place) or ({}, self.plan.blocks[starts.index(t)])
        rows = {"S": t, "Y": m, "R": p, "Q": m}

        def quantities(own: Corners, true: Corners) -> tuple[Quantity, ...]:
            noise = max(abs(X).max() for X in true.values() if X.size) if true else 0
            noise *= 2.0 ** -min(0.75 * exact.plan.fl.bits, 1000) if exact else 0
            return tuple(
                Quantity(
                    name,
                    (rows[name], p),
                    _decimals(X, digits),
                    _decimals(true[name], digits + 2, noise) if true else None,
                )
                for name, X in own.items()
                if X.size
            )

        true_passes = [corners for corners, *_ in exact.passes.get(place, ())] if exact else []
        passes = tuple(
            PassSteps(quantities(corners, (true_passes[i : i + 1] or [{}])[0]), kept, cosine)
            for i, (corners, kept, cosine) in enumerate(self.passes.get(place, ()))
        )
        true_end = exact.blocks.get(place, ({},))[0] if exact else {}
        return BlockSteps(place[0], t + 1, p, passes, quantities(ended, true_end))


def _without_rounding(A: Matrix, plan: Plan) -> Blackboard | None:
    """The same method on the same stored numbers, in so many bits that they do not matter."""
    fl: Arithmetic = Multiprecision(8 * plan.fl.bits + 512)
    if 2 * estimated_seconds(plan.m, A.shape[1], fl.bits) > _SECONDS:
        if plan.fl.bits > 25:
            return None
        fl = arithmetic.get("float64")
    wide = replace(plan, fl=fl, gram=None)
    board = Blackboard(wide, measures=False)
    with suppress(BreakdownError):
        wide.run(fl.round(A), wide.start(keep_inputs=True), board)
    return board


def _corners(**matrices: Matrix) -> Corners:
    return {name: np.array(X[:MOST_ROWS, :MOST_COLUMNS]) for name, X in matrices.items()}


def _kept(B: Matrix, Y: Matrix) -> Magnitude:
    """The least share of its length that the projection left of a column."""
    before, after = Gram.of(B), Gram.of(Y)
    columns = (slice(j, j + 1) for j in range(B.shape[1]))
    return plain(min(ratio(after.norm(J), before.norm(J)) for J in columns))


def _cosine(U: Matrix, Q: Matrix, meter: Meter) -> Magnitude:
    """Of the least angle between a column of Q and the span of U."""
    products, lengths = meter.inner(U, Q).rounded(), Gram.of(Q)
    G = meter.inner(U).rounded().at(0)
    squares = (products.values.conj() * (scipy.linalg.pinvh(G) @ products.values)).sum(axis=0).real
    cosines = (
        ratio(magnitude(max(square, 0) ** 0.5, exponent), lengths.norm(slice(j, j + 1)))
        for j, (square, exponent) in enumerate(zip(squares, products.exponents, strict=True))
    )
    return plain(min(max(cosines), 1))


def _decimals(X: Matrix, digits: int, noise: Any = 0) -> tuple[Sequence[Sequence[Decimal]], ...]:
    """The real parts and, if there are any, the imaginary parts. What is below `noise` is zero."""
    parts = [[(*scalars.exact_parts(x), 0) for x in row] for row in X]
    return tuple(
        [
            [scalars.to_decimal(x[k] if abs(x[k]) > noise else 0, digits) for x in row]
            for row in parts
        ]
        for k in range(1 + scalars.is_complex(X))
    )
