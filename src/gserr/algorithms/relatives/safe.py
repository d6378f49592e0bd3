"""A BCGS2 that watches assumption (3.6) and repairs the blocks that miss it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from scipy.linalg import svdvals

from gserr.algorithms.paper import block_cgs_step, combine, first_block_step
from gserr.algorithms.relatives.composition import Setup, column_by_column
from gserr.algorithms.relatives.passes import lenient
from gserr.algorithms.step import NOBODY, Step
from gserr.arithmetic import Arithmetic, Matrix
from gserr.arithmetic.scalars import to_double
from gserr.bounds.numeric import values
from gserr.errors import BreakdownError
from gserr.results import Repair

_MOST_PASSES = 5  # on one column
_MOST_DRAWS = 8  # of a random replacement


def bcgs2_safe_step(U: Matrix, B: Matrix, setup: Setup) -> Step:
    """BCGS2, bit for bit, while (3.6) holds. Otherwise a third pass, or else column by column."""
    (blocks, qr, fl, observer), k = setup, setup.block_after(U)
    limit = values(len(U), U.shape[1], max(blocks), k).r2_limit
    with suppress(BreakdownError):
        if k == 1:
            return first_block_step(U, fl.copy(B), qr.first_block, fl, observer)
        first = block_cgs_step(U, fl.copy(B), qr.first_pass, fl, observer)
        second = block_cgs_step(U, first.Q, qr.second_pass, fl, observer)
        done = combine(first, second, fl)
        if _settled(second, limit):
            return done
        third = block_cgs_step(U, done.Q, qr.second_pass, fl)
        if _settled(third, limit):
            observer.on_repair(Repair(k, "third pass"))
            return combine(done, third, fl)
    replaced = []

    def settle_or_replace(U: Matrix, b: Matrix) -> Step:
        q, r, s = _settle(U, b, limit, fl)
        if q is None:
            replaced.append(U.shape[1] + 1)
            draws = random_columns(b, U.shape[1], fl)
            while q is None:
                q = _settle(U, next(draws), limit, fl).Q
        return Step(q, r, s)

    done = column_by_column(U, B, settle_or_replace, fl)
    observer.on_repair(Repair(k, "column by column", tuple(replaced)))
    return done


def _settled(last: Step, limit: float) -> bool:
    """(3.6) for the latest pass: it removed so little that another would change nothing."""
    return bool(svdvals(to_double(last.R))[-1] * limit >= 1)


def _settle(U: Matrix, b: Matrix, limit: float, fl: Arithmetic) -> Step:
    """b = U s + q r. If b lies in the span of U to working precision, q is None and r = 0."""
    done = Step(b, fl.identity(1, b), fl.zeros(U.shape[1], 1, b))
    for count in range(1, _MOST_PASSES + 1):
        last = lenient(U, done.Q, fl, NOBODY)
        done = combine(done, last, fl)
        if not np.any(done.R != 0):
            break
        if count > 1 and _settled(last, limit):
            return done
    return Step(None, fl.zeros(1, 1, b), done.S)


def random_columns(like: Matrix, j: int, fl: Arithmetic) -> Iterator[Matrix]:
    """Seeded replacements for column j. To ask for too many is a breakdown."""
    for draw in range(_MOST_DRAWS):
        yield fl.random(like, seed=j * _MOST_DRAWS + draw)
    raise BreakdownError(f"{fl.name} is too coarse to tell a new direction from the basis")
