"""A BCGS2 that watches assumption (3.6) and repairs the blocks that miss it."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from scipy.linalg import svdvals

from gserr.algorithms.blocks import columns_of
from gserr.algorithms.local_qr import factor, householder
from gserr.algorithms.paper import block_by_block, block_cgs_step, combine
from gserr.algorithms.step import LocalQRs, Observer, Step
from gserr.arithmetic import Arithmetic, Matrix
from gserr.arithmetic.scalars import to_double
from gserr.bounds.numeric import values
from gserr.errors import BreakdownError
from gserr.results import Repair

_MOST_PASSES = 5  # on one column
_MOST_DRAWS = 8  # of a random replacement


def bcgs2_safe(
    A: Matrix, blocks: Sequence[int], qr: LocalQRs, fl: Arithmetic, observer: Observer
) -> tuple[Matrix, Matrix]:
    """BCGS2, bit for bit, while (3.6) holds. Otherwise a third pass, or else column by column."""
    step_at = {J.start: k for k, J in enumerate(columns_of(blocks), start=1)}

    def step(U: Matrix, B: Matrix) -> Step:
        (m, t), p = U.shape, B.shape[1]
        k = step_at[t]
        limit = values(m, t, max(blocks), k).r2_limit
        with suppress(BreakdownError):
            if k == 1:
                done = Step(*factor(B, qr.first_block, fl), S=fl.zeros(0, p, B))
                observer.on_pass(U, B, B, done)
                return done
            first = block_cgs_step(U, B, qr.first_pass, fl, observer)
            second = block_cgs_step(U, first.Q, qr.second_pass, fl, observer)
            done = combine(first, second, fl)
            if _settled(second, limit):
                return done
            third = block_cgs_step(U, done.Q, qr.second_pass, fl)
            if _settled(third, limit):
                observer.on_repair(Repair(k, "third pass"))
                return combine(done, third, fl)
        done, replaced = _column_by_column(U, A[:, t : t + p], A, limit, fl)
        observer.on_repair(Repair(k, "column by column", replaced))
        return done

    return block_by_block(A, blocks, None, step, fl, observer)


def _settled(last: Step, limit: float) -> bool:
    """(3.6) for the latest pass: it removed so little that another would change nothing."""
    return bool(svdvals(to_double(last.R))[-1] * limit >= 1)


def _column_by_column(
    U: Matrix, B: Matrix, A: Matrix, limit: float, fl: Arithmetic
) -> tuple[Step, tuple[int, ...]]:
    """Orthogonalize each column until it settles, and replace those of which nothing is left."""
    t, p = U.shape[1], B.shape[1]
    basis, C, replaced = fl.copy(A[:, : t + p]), fl.zeros(t + p, p, B), []
    basis[:, :t] = U
    for j in range(t, t + p):
        J = slice(j - t, j - t + 1)
        q, C[j : j + 1, J], C[:j, J] = _settle(basis[:, :j], fl.copy(B[:, J]), limit, fl)
        if q is None:
            replaced.append(j + 1)
            q = _random_direction(basis[:, :j], B[:, J], limit, fl)
        basis[:, j : j + 1] = q
    return Step(basis[:, t:], R=C[t:], S=C[:t]), tuple(replaced)


def _settle(U: Matrix, b: Matrix, limit: float, fl: Arithmetic) -> Step:
    """b = U s + q r. If b lies in the span of U to working precision, q is None and r = 0."""
    done = Step(b, fl.identity(1, b), fl.zeros(U.shape[1], 1, b))
    for count in range(1, _MOST_PASSES + 1):
        s = fl.inner(U, done.Q)
        with fl.one_sync():
            last = Step(*householder(fl.subtract_product(done.Q, U, s), fl), s)
        done = combine(done, last, fl)
        if not np.any(done.R != 0):
            break
        if count > 1 and _settled(last, limit):
            return done
    return Step(None, fl.zeros(1, 1, b), done.S)


def _random_direction(U: Matrix, like: Matrix, limit: float, fl: Arithmetic) -> Matrix:
    for draw in range(_MOST_DRAWS):
        q = _settle(U, fl.random(like, seed=U.shape[1] * _MOST_DRAWS + draw), limit, fl).Q
        if q is not None:
            return q
    raise BreakdownError(f"{fl.name} is too coarse to tell a new direction from the basis")
