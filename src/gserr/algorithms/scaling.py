"""The powers of two that keep a run clear of overflow and underflow."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from gserr.algorithms.blocks import columns_of
from gserr.arithmetic import Arithmetic, Matrix
from gserr.arithmetic.operations import ZERO_EXPONENT, Exponents
from gserr.errors import BreakdownError

ZERO_COLUMN = "the column is zero"


def range_shifts(
    A: Matrix, blocks: Sequence[int], fl: Arithmetic, *, allow_zero: bool = False
) -> Exponents:
    """For each column, the power of two that takes its block to the middle of the range.

    Dividing by it changes no digit of Q or R, and keeps Gram matrices from overflowing.
    """
    emax = min((x.emax for x in (fl, fl.gram) if x.emax), default=None)
    exponents = fl.exponents(A) if emax else np.where(list(map(any, A.T)), 0, ZERO_EXPONENT)
    zero, shifts = exponents == ZERO_EXPONENT, np.zeros(len(exponents), np.int64)
    if np.count_nonzero(zero) and not allow_zero:
        raise BreakdownError(ZERO_COLUMN, column=int(zero.argmax()) + 1)
    if emax is None or not np.count_nonzero(abs(exponents[~zero]) > emax // 8):
        return shifts
    for J in columns_of(blocks):
        if (block := exponents[J][~zero[J]]).size:
            # Where the block spans more than the range, its largest column must still fit.
            shifts[J] = max((block.min() + block.max()) // 2, block.max() - emax + 2)
    return shifts
