"""Reorthogonalized methods whose second pass also fetches what the next block needs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

import numpy as np
from scipy.linalg import eigvalsh

from gserr.algorithms.blocks import columns_of
from gserr.algorithms.paper import block_by_block, combine
from gserr.algorithms.relatives.composition import Algorithm, Factors
from gserr.algorithms.relatives.passes import finish_bare, finish_plain, finish_pythagorean
from gserr.algorithms.step import LocalQRs, Observer, Step
from gserr.arithmetic import Arithmetic, Matrix
from gserr.arithmetic.scalars import to_double
from gserr.errors import BreakdownError

FirstPass = Literal["bare", "pythagorean", "plain", "adaptive"]

_SWITCH_KAPPA_SQUARED = 3


def look_ahead(kind: FirstPass, *, late_first_block: bool = False) -> Algorithm:
    """A first pass of the given kind, then a Pythagorean one that looks ahead.

    "adaptive" is Pythagorean until that fails or leaves an ill-conditioned block, and plain from
    there on. With `late_first_block` the first block, too, is normalized by the second pass.
    """

    def method(
        A: Matrix, blocks: Sequence[int], qr: LocalQRs, fl: Arithmetic, observer: Observer
    ) -> Factors:
        steps = _Steps(A, blocks, kind, qr, fl, observer)
        first_qr = None if late_first_block else qr.first_block
        return block_by_block(A, blocks, first_qr, steps.step, fl, observer)

    return method


class _Steps:
    """The steps of one run, and what each leaves for the next: U'B, and B'B if needed."""

    def __init__(
        self,
        A: Matrix,
        blocks: Sequence[int],
        kind: FirstPass,
        qr: LocalQRs,
        fl: Arithmetic,
        observer: Observer,
    ) -> None:
        self.A, self.kind, self.qr, self.fl, self.observer = A, kind, qr, fl, observer
        self.block_at = {J.start: J for J in columns_of(blocks)}
        self.ahead: list[Matrix] = []

    def step(self, U: Matrix, B: Matrix) -> Step:
        known = self.ahead or self.fl.gram_inners((U, B), *self._square(B))
        if self.kind == "adaptive":
            try:
                return self._two_passes(U, self.fl.copy(B), *known)
            except BreakdownError:
                self.kind = "plain"
        return self._two_passes(U, B, *known)

    def _square(self, B: Matrix) -> list[tuple[Matrix, Matrix]]:
        return [(B, B)] if self.kind in ("pythagorean", "adaptive") else []

    def _two_passes(self, U: Matrix, B: Matrix, S: Matrix, G: Matrix = None) -> Step:
        fl, gram, observer = self.fl, self.fl.gram, self.observer
        if self.kind == "bare":
            first = finish_bare(U, B, fl.from_gram(S), fl, observer)
        elif self.kind == "plain":
            first = finish_plain(U, B, fl.from_gram(S), self.qr.first_pass, fl, observer)
        else:
            first = finish_pythagorean(U, B, S, G, fl, observer)

        V, pairs = first.Q, []
        if J := self.block_at.get(U.shape[1] + B.shape[1]):
            C = self.A[:, J]
            pairs = [(U, C), (V, C), *self._square(C)]
        S2, W, *fetched = fl.gram_inners((U, V), (V, V), *pairs)
        if self.kind == "adaptive":
            _require_well_conditioned(W)
        second = finish_pythagorean(U, V, S2, W, fl, observer)

        if fetched:  # Q = (V - U S2) R2^-1, so Q'C needs no further sync
            Z, P, *square = fetched
            QC = gram.subtract(P, gram.adjoint_product(S2, Z))
            self.ahead = [np.vstack([Z, gram.adjoint_solve(gram.round(second.R), QC)]), *square]
        return combine(first, second, fl)


def _require_well_conditioned(W: Matrix) -> None:
    W = to_double(W)
    eigenvalues = eigvalsh(W) if np.isfinite(W).all() else [0.0]
    if eigenvalues[-1] >= _SWITCH_KAPPA_SQUARED * eigenvalues[0]:
        raise BreakdownError("the first pass left an ill-conditioned block")
