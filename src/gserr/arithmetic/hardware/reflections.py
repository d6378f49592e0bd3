"""Householder QR in place, on LAPACK's compact factors Q = I - V T V'."""

from __future__ import annotations

from functools import cache
from itertools import pairwise

import numpy as np

from gserr.arithmetic.hardware import strided
from gserr.arithmetic.hardware.routines import routine
from gserr.arithmetic.operations import Matrix

# A block taller than the cache is factored a leaf of rows at a time, in one level of TSQR.
_LEAF_ROWS, _FEWEST_LEAVES, _WIDEST_LEAF = 2048, 8, 128


@cache
def _upper(p: int) -> Matrix:
    return np.asfortranarray(np.triu(np.ones((p, p), bool)))


class _Reflections:
    """The factorization of B, which it overwrites."""

    def __init__(self, B: Matrix) -> None:
        p = B.shape[1]
        self.V, self.T = B, strided.reflect(B)
        self.R = np.where(_upper(p), B[:p], 0)
        B[:p] -= self.R
        np.fill_diagonal(B[:p], 1)

    def form_q(self, W: Matrix) -> None:
        """Put the thin Q, times an upper triangular W, in the place of B.

        That is W - V (T V1' W), with V1 the top of V: one triangular product, several times faster
        than LAPACK's orgqr.
        """
        V, p, trmm = self.V, len(W), routine("trmm", self.V.dtype)
        M = trmm(-1.0, self.T, trmm(1.0, V[:p], W, lower=True, trans_a=2), overwrite_b=True)
        strided.times_triangle(V, M)[:p] += W


def _directly(B: Matrix) -> tuple[Matrix, Matrix]:
    factors = _Reflections(B)
    signs = np.where(factors.R.diagonal().real < 0, -1, 1).astype(B.dtype)
    factors.form_q(np.diag(signs))
    return B, np.triu(signs[:, None] * factors.R)


def householder(B: Matrix) -> tuple[Matrix, Matrix]:
    """Thin QR with a nonnegative diagonal. B is in Fortran order, and Q takes its place."""
    (m, p), count = B.shape, len(B) // _LEAF_ROWS
    if count < _FEWEST_LEAVES or p > _WIDEST_LEAF:
        return _directly(B)
    ends = pairwise(m * i // count for i in range(count + 1))
    leaves = [_Reflections(B[low:high]) for low, high in ends]
    # The Q of stacked triangles is again stacked triangles, with exact zeros.
    W, R = _directly(np.asfortranarray(np.vstack([leaf.R for leaf in leaves])))
    for leaf, part in zip(leaves, np.split(W, count), strict=True):
        leaf.form_q(part)
    return B, R
