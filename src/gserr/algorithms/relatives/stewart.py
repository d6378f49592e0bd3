"""Stewart's Gram-Schmidt: reorthogonalize only where needed, and replace what vanishes."""

from __future__ import annotations

import numpy as np

from gserr.algorithms.paper import combine
from gserr.algorithms.relatives.composition import Setup, column_by_column
from gserr.algorithms.relatives.iterated import kept, length_before
from gserr.algorithms.relatives.passes import lenient
from gserr.algorithms.relatives.safe import random_columns
from gserr.algorithms.step import NOBODY, Observer, Step
from gserr.arithmetic import Arithmetic, Matrix
from gserr.magnitude import Magnitude
from gserr.measurement.scaled import norm
from gserr.results import Repair

_HALF = 0.5


def cgs_sror_step(U: Matrix, b: Matrix, setup: Setup) -> Step:
    columns = _Columns(setup.fl)
    done = columns.settle(U, b, U.shape[1], observer=setup.observer)
    columns.report(U, setup)
    return done


def bcgs_sror_step(U: Matrix, B: Matrix, setup: Setup) -> Step:
    """A plain pass with cgs_sror in the block, and a second only if a column lost over half."""
    columns, fl = _Columns(setup.fl), setup.fl
    done = first = _pass(U, B, columns, setup, second=False)
    each = [slice(j, j + 1) for j in range(B.shape[1])]
    steps = (
        Step(None, first.R[J, J], np.vstack([first.S, first.R[: J.start]])[:, J]) for J in each
    )
    if U.shape[1] and any(kept(step) <= _HALF for step in steps):
        done = combine(first, _pass(U, first.Q, columns, setup, second=True), fl)
    columns.report(U, setup)
    return done


def _pass(U: Matrix, B: Matrix, columns: _Columns, setup: Setup, *, second: bool) -> Step:
    fl, t = setup.fl, U.shape[1]
    S = fl.inner(U, B)
    Y = fl.subtract_product(B, U, S)

    def in_the_block(V: Matrix, y: Matrix) -> Step:
        j = V.shape[1]
        return columns.settle(V, y, t + j, removed=norm(S[:, j : j + 1]))

    def alone_if_need_be(UV: Matrix, y: Matrix) -> Step:
        q, r, s = columns.settle(UV[:, t:], fl.copy(y), UV.shape[1])
        if norm(r) < _HALF:
            return columns.settle(UV, y, UV.shape[1])
        return Step(q, r, np.vstack([fl.zeros(t, 1, s), s]))

    with fl.one_sync():
        if second:
            Q, R, more = column_by_column(U, Y, alone_if_need_be, fl)
            S = fl.add(S, more)
        else:
            Q, R, _ = column_by_column(U[:, :0], Y, in_the_block, fl)
    setup.observer.on_pass(U, B, Y, Step(Q, R, S))
    return Step(Q, R, S)


class _Columns:
    """Settles the columns of one block, and remembers which it had to replace."""

    def __init__(self, fl: Arithmetic) -> None:
        self.fl, self.replaced = fl, set[int]()

    def settle(
        self, U: Matrix, b: Matrix, j: int, removed: Magnitude = 0, observer: Observer = NOBODY
    ) -> Step:
        """Project column j again and again, until a pass leaves over half of it.

        Once only eps of its first length is left, a random vector of that length takes its place.
        """
        fl, eps = self.fl, 2 * self.fl.unit_roundoff
        draws = random_columns(b, j, fl)
        done = lenient(U, b, fl, observer)
        length, left = length_before(done, removed), kept(done, removed)
        share = left
        while share <= _HALF:
            if left <= eps:
                self.replaced.add(j + 1)
                length, left = eps * length, 1
                done = Step(fl.normalize(next(draws))[0], fl.constant(length), done.S)
            last = lenient(U, done.Q, fl, observer)
            done, share = combine(done, last, fl), kept(last)
            left *= share
        return done

    def report(self, U: Matrix, setup: Setup) -> None:
        if self.replaced:
            replaced = tuple(sorted(self.replaced))
            setup.observer.on_repair(Repair(setup.block_after(U), "replacement", replaced))
