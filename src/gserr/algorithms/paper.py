"""Functions 2.1 to 2.5 of Barlow and Smoktunowicz. `fl` is the arithmetic that they run in."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from gserr.algorithms.blocks import columns_of, in_block, store
from gserr.algorithms.local_qr import factor, householder
from gserr.algorithms.step import NOBODY, LocalQR, LocalQRs, Observer, Step
from gserr.arithmetic import Arithmetic, Matrix


def cgs2_step(U: Matrix, b: Matrix, fl: Arithmetic) -> Step:
    """Function 2.1: orthogonalize the column b against U twice, so that b = U s + q r."""
    s1 = fl.inner(U, b)
    q1, r1 = factor(fl.subtract_product(b, U, s1), householder, fl)  # normalization, as p = 1
    s2 = fl.inner(U, q1)
    q, r2 = factor(fl.subtract_product(q1, U, s2), householder, fl)
    return Step(q, R=fl.matmul(r2, r1), S=fl.add(s1, fl.matmul(s2, r1)))


def cgs2(A: Matrix, fl: Arithmetic) -> tuple[Matrix, Matrix]:
    """Function 2.2: classical Gram-Schmidt with reorthogonalization."""
    return block_by_block(A, [1] * A.shape[1], householder, lambda U, b: cgs2_step(U, b, fl), fl)


def block_cgs_step(
    U: Matrix, B: Matrix, local_qr: LocalQR, fl: Arithmetic, observer: Observer = NOBODY
) -> Step:
    """Function 2.3: one pass of block classical Gram-Schmidt, so that B = U S + Q R."""
    S = fl.inner(U, B)
    Y = fl.subtract_product(B, U, S)
    Q, R = factor(Y, local_qr, fl)
    observer.on_pass(U, B, Y, Step(Q, R, S))
    return Step(Q, R, S)


def block_cgs2_step(
    U: Matrix, B: Matrix, local_qr: LocalQRs, fl: Arithmetic, observer: Observer = NOBODY
) -> Step:
    """Function 2.4: orthogonalize B against U twice, so that B = U S + Q R."""
    first = block_cgs_step(U, B, local_qr.first_pass, fl, observer)
    second = block_cgs_step(U, first.Q, local_qr.second_pass, fl, observer)
    return combine(first, second, fl)


def combine(first: Step, second: Step, fl: Arithmetic) -> Step:
    """The end of Function 2.4: R_B = R_2 R_1 and S_B = S_1 + S_2 R_1."""
    (_, R1, S1), (Q, R2, S2) = first, second
    return Step(Q, R=fl.matmul(R2, R1), S=fl.add(S1, fl.matmul(S2, R1)))


def block_cgs2(
    A: Matrix,
    blocks: Sequence[int],
    local_qr: LocalQRs,
    fl: Arithmetic,
    observer: Observer = NOBODY,
) -> tuple[Matrix, Matrix]:
    """Function 2.5: BCGS2, for blocks of the given widths."""

    def step(U: Matrix, B: Matrix) -> Step:
        return block_cgs2_step(U, B, local_qr, fl, observer)

    return block_by_block(A, blocks, local_qr.first_block, step, fl, observer)


def first_block_step(
    U: Matrix, B: Matrix, local_qr: LocalQR, fl: Arithmetic, observer: Observer
) -> Step:
    """U has no columns yet, so the local QR does it all."""
    step = Step(*factor(B, local_qr, fl), S=fl.zeros(0, B.shape[1], B))
    observer.on_pass(U, B, B, step)
    return step


def block_by_block(
    A: Matrix,
    blocks: Sequence[int],
    first_qr: LocalQR | None,
    step: Callable[[Matrix, Matrix], Step],
    fl: Arithmetic,
    observer: Observer = NOBODY,
) -> tuple[Matrix, Matrix]:
    """The loop of Functions 2.2 and 2.5. Without `first_qr`, `step` takes the first block too.

    Q starts as a copy of A and is overwritten from left to right, so it never has to grow.
    """
    Q, R = fl.copy(A), fl.zeros(A.shape[1], A.shape[1], A)
    for k, J in enumerate(columns_of(blocks), start=1):
        U, B = Q[:, : J.start], Q[:, J]
        with in_block(k, J):
            if k == 1 and first_qr:
                finished = first_block_step(U, B, first_qr, fl, observer)
            else:
                finished = step(U, B)
            observer.on_block(U, B, finished)
            store(finished, Q, R, J)
    return Q, R
