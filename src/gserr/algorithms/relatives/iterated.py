"""Methods that repeat a pass for as long as it still changes much."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from gserr.algorithms.local_qr import cholesky_qr, shifted_cholesky_qr
from gserr.algorithms.paper import combine
from gserr.algorithms.relatives import passes as kinds
from gserr.algorithms.relatives.composition import Factors, Setup, Stepwise, all_at_once, each_block
from gserr.algorithms.relatives.passes import Pass
from gserr.algorithms.step import LocalQRs, Observer, Step
from gserr.arithmetic import Arithmetic, Matrix
from gserr.errors import BreakdownError
from gserr.magnitude import Magnitude, ratio
from gserr.measurement.scaled import norm

MOST_PASSES = 100

_MOST_CHOLESKY_PASSES = 10
_NEAR_IDENTITY = 1 / 8


def length_before(step: Step, removed: Magnitude = 0) -> Magnitude:
    """That of the column b = U s + q r, by Pythagoras, if a length was `removed` from it before."""
    return (norm(step.R) ** 2 + norm(step.S) ** 2 + removed**2) ** 0.5


def kept(step: Step, removed: Magnitude = 0) -> Magnitude:
    """The share of its length that a pass left of a column."""
    return ratio(norm(step.R), length_before(step, removed))


def iterated(one_pass: Pass, eta: float, passes: int) -> Stepwise:
    """Project a column again while a pass leaves less than eta of its length."""

    def step(U: Matrix, b: Matrix, setup: Setup) -> Step:
        done = last = each_block(one_pass).step(U, b, setup)
        for _ in range(1, passes):
            if kept(last) >= eta:
                break
            last = one_pass(U, done.Q, setup.qr.second_pass, setup.fl, setup.observer)
            done = combine(done, last, setup.fl)
        return done

    return Stepwise(step)


def iterated_mgs(eta: float, passes: int) -> Stepwise:
    def step(U: Matrix, b: Matrix, setup: Setup) -> Step:
        one_pass = partial(kinds.modified, blocks=setup.blocks)
        return iterated(one_pass, eta, passes).step(U, b, setup)

    return Stepwise(step)


def iterated_cholesky(
    A: Matrix, blocks: Sequence[int], qr: LocalQRs, fl: Arithmetic, observer: Observer
) -> Factors:
    """Cholesky QR until its R is near I: such a pass leaves Q'Q = I to working precision."""
    once = all_at_once(_shifted_if_need_be)
    Q, R = once(A, blocks, qr, fl, observer)
    last = R
    for _ in range(1, _MOST_CHOLESKY_PASSES):
        if norm(fl.subtract(last, fl.identity(len(R), R))) <= _NEAR_IDENTITY:
            break
        Q, last = once(Q, blocks, qr, fl, observer)
        R = fl.matmul(last, R)
    return Q, R


def _shifted_if_need_be(B: Matrix, fl: Arithmetic) -> Factors:
    try:
        return cholesky_qr(B, fl)
    except BreakdownError:
        return shifted_cholesky_qr(B, fl)
