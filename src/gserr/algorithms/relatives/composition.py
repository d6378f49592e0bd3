"""BCGS2's relatives, composed from passes. A method maps (A, blocks, ...) to Q and R."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from gserr.algorithms.paper import block_by_block, combine
from gserr.algorithms.relatives import passes
from gserr.algorithms.relatives.passes import Pass
from gserr.algorithms.step import LocalQR, LocalQRs, Observer, Step
from gserr.arithmetic import Arithmetic, Matrix

Factors = tuple[Matrix, Matrix]
Algorithm = Callable[[Matrix, Sequence[int], LocalQRs, Arithmetic, Observer], Factors]


def each_block(first: Pass, second: Pass | None = None) -> Algorithm:
    """One pass on each block, or two that combine as in Function 2.4."""

    def method(
        A: Matrix, blocks: Sequence[int], qr: LocalQRs, fl: Arithmetic, observer: Observer
    ) -> Factors:
        def step(U: Matrix, B: Matrix) -> Step:
            once = first(U, B, qr.first_pass, fl, observer)
            if not second:
                return once
            return combine(once, second(U, once.Q, qr.second_pass, fl, observer), fl)

        return block_by_block(A, blocks, qr.first_block, step, fl, observer)

    return method


def modified(*, twice: bool = False) -> Algorithm:
    """Block modified Gram-Schmidt, whose pass has to know where the earlier blocks end."""

    def method(
        A: Matrix, blocks: Sequence[int], qr: LocalQRs, fl: Arithmetic, observer: Observer
    ) -> Factors:
        one_pass = partial(passes.modified, blocks=blocks)
        return each_block(one_pass, one_pass if twice else None)(A, blocks, qr, fl, observer)

    return method


def all_at_once(local_qr: LocalQR) -> Algorithm:
    """A local QR on the whole matrix."""

    def method(
        A: Matrix, blocks: Sequence[int], _: LocalQRs, fl: Arithmetic, observer: Observer
    ) -> Factors:
        return each_block(passes.bare)(A, [A.shape[1]], LocalQRs(*[local_qr] * 3), fl, observer)

    return method


def then(first: Algorithm, second: Algorithm) -> Algorithm:
    """Factor A, and then factor its Q: A = Q_1 R_1 = Q (R_2 R_1)."""

    def method(
        A: Matrix, blocks: Sequence[int], qr: LocalQRs, fl: Arithmetic, observer: Observer
    ) -> Factors:
        Q1, R1 = first(A, blocks, qr, fl, observer)
        Q, R2 = second(Q1, blocks, qr._replace(first_pass=qr.second_pass), fl, observer)
        return Q, fl.matmul(R2, R1)

    return method


def twice(method: Algorithm) -> Algorithm:
    return then(method, method)
