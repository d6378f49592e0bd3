"""One factorization: its options resolved, and its run kept clear of overflow and underflow."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from gserr import arithmetic as arithmetics
from gserr.algorithms.blocks import (
    checked_blocks,
    columns_of,
    partition,
    require_finite,
    require_pivots,
)
from gserr.algorithms.catalogue import Method
from gserr.algorithms.paper import block_cgs2_step
from gserr.algorithms.registry import LocalQRLike, MethodLike, Roles, find_local_qr, find_method
from gserr.algorithms.step import NOBODY, LocalQRs, Observer, Step
from gserr.arithmetic import Arithmetic, Matrix
from gserr.arithmetic.operations import ZERO_EXPONENT, Exponents
from gserr.errors import BreakdownError, InputError

ZERO_COLUMN = "the column is zero"


@dataclass(frozen=True)
class Options:
    """How to factor, as the user said it. The fields are those of `gserr.qr`."""

    block_size: int | None = None
    blocks: Sequence[int] | None = None
    method: MethodLike = "bcgs2"
    local_qr: LocalQRLike = "householder"
    arithmetic: str | Arithmetic | None = None
    gram_arithmetic: str | Arithmetic | None = None

    def plan(self, m: int, n: int, fl: Arithmetic) -> Plan:
        """Resolve the options for an m x n matrix."""
        method, roles = find_method(self.method), find_local_qr(self.local_qr)
        if self.blocks is None:
            blocks = partition(
                n, fl.block_size(m, n) if self.block_size is None else self.block_size
            )
        elif self.block_size is None:
            blocks = checked_blocks(n, self.blocks)
        else:
            raise InputError("give the block size or the blocks, not both.")
        if method.works_by != "blocks":
            blocks = partition(n, 1 if method.works_by == "columns" else n)
            roles = find_local_qr("householder")
        elif method.householder_first:
            roles = replace(roles, first_block=find_method("householder"))
        gram = None if self.gram_arithmetic is None else arithmetics.get(self.gram_arithmetic)
        if gram:
            fl.require_gram(gram)
        roles = Roles(*(_as_run_in(fl, local_qr) for local_qr in roles.methods))
        return Plan(m, blocks, _as_run_in(fl, method), roles, fl, gram)


def _as_run_in(fl: Arithmetic, method: Method) -> Method:
    if method.from_user or method.name == "givens":
        fl.require_all_rows(method.name, "Use tsqr, or work in memory")
    if method.name in ("householder", fl.householder_name):
        return replace(find_method("householder"), name=fl.householder_name)
    return method


@dataclass(frozen=True)
class Plan:
    m: int
    blocks: tuple[int, ...]
    method: Method
    roles: Roles
    fl: Arithmetic
    gram: Arithmetic | None = None

    def start(self, *, keep_inputs: bool = False) -> Arithmetic:
        """The arithmetic for one run. An observer that looks at B or Y needs `keep_inputs`."""
        from_user = any(method.from_user for method in (self.method, *self.roles.methods))
        return self.fl.for_run(overwrite=not (keep_inputs or from_user), gram=self.gram)

    def syncs(self, fl: Arithmetic) -> int | None:
        """Those of a finished run, unless its method went round the arithmetic."""
        return None if self.method.syncs == "unknown" else fl.syncs

    def run(self, A: Matrix, fl: Arithmetic, observer: Observer = NOBODY) -> tuple[Matrix, Matrix]:
        """Factor A, which is in the numbers of `fl`, as are Q and R."""
        with self._placed():
            shifts = range_shifts(A, self.blocks, fl, allow_zero=self.method.repairs)
            A = fl.scale(A, -shifts) if shifts.any() else A
            Q, R = self.method.algorithm(A, self.blocks, self._local_qrs(fl), fl, observer)
            R = fl.scale(R, shifts) if shifts.any() else R
            (require_finite if self.method.repairs else require_pivots)(R)
            if not self.method.is_bcgs2:  # a triangular solve can overflow and leave R finite
                fl.reduce_rows(require_finite, lambda *_: None, Q)
        return Q, R

    def extend(self, U: Matrix, B: Matrix, fl: Arithmetic, observer: Observer = NOBODY) -> Step:
        """Function 2.4 on a plan of one block. B is left as it is."""
        with np.errstate(all="ignore"):
            shifts = range_shifts(B, self.blocks, fl)
            B = fl.scale(B, -shifts) if shifts.any() else fl.copy(B)
            step = block_cgs2_step(U, B, self._local_qrs(fl), fl, observer)
            observer.on_block(U, B, step)
            R, S = fl.scale(step.R, shifts), fl.scale(step.S, shifts)
        require_finite(np.vstack([S, R]))
        require_pivots(R)
        return Step(step.Q, R, S)

    def _local_qrs(self, fl: Arithmetic) -> LocalQRs:
        functions = self.roles.functions
        return LocalQRs(*map(fl.for_blocks, functions)) if max(self.blocks) > 1 else functions

    @contextmanager
    def _placed(self) -> Iterator[None]:
        """Name the block of a breakdown that knows its column."""
        try:
            with np.errstate(all="ignore"):
                yield
        except BreakdownError as error:
            if error.block or not error.column:
                raise
            block = 1 + sum(end < error.column for end in accumulate(self.blocks))
            raise BreakdownError(error.cause, error.column, block) from None


def range_shifts(
    A: Matrix, blocks: Sequence[int], fl: Arithmetic, *, allow_zero: bool = False
) -> Exponents:
    """For each column, the power of two that takes its block to the middle of the range.

    Dividing by it changes no digit of Q or R, and keeps Gram matrices from overflowing.
    """
    emax = min((x.emax for x in (fl, fl.gram) if x.emax), default=None)
    exponents = fl.exponents(A) if emax else np.where(list(map(any, A.T)), 0, ZERO_EXPONENT)
    zero = exponents == ZERO_EXPONENT
    if zero.any() and not allow_zero:
        raise BreakdownError(ZERO_COLUMN, column=int(zero.argmax()) + 1)
    shifts = np.zeros_like(exponents)
    if emax is None or abs(exponents[~zero]).max(initial=0) <= emax // 8:
        return shifts
    for J in columns_of(blocks):
        if (block := exponents[J][~zero[J]]).size:
            # Where the block spans more than the range, its largest column must still fit.
            shifts[J] = max((block.min() + block.max()) // 2, block.max() - emax + 2)
    return shifts
