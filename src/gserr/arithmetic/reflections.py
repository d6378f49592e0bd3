"""Householder QR on LAPACK's compact factors, Q = I - V T V'."""

from __future__ import annotations

from functools import cache
from itertools import pairwise

import numpy as np

from gserr.arithmetic.protocol import Matrix
from gserr.arithmetic.routines import routine

# A block taller than the cache is factored a leaf of rows at a time, in one level of TSQR.
_LEAF_ROWS, _FEWEST_LEAVES, _WIDEST_LEAF = 2048, 12, 64


@cache
def _upper(p: int) -> Matrix:
    return np.asfortranarray(np.triu(np.ones((p, p), bool)))


class _Reflections:
    """The factorization of B, which it overwrites if B is in Fortran order."""

    def __init__(self, B: Matrix) -> None:
        p = B.shape[1]
        self.V, self.T, _ = routine("geqrt", B.dtype)(p, B, overwrite_a=True)
        self.R = np.where(_upper(p), self.V[:p], 0)
        self.V[:p] -= self.R
        np.fill_diagonal(self.V[:p], 1)

    def times(self, W: Matrix) -> Matrix:
        """The thin Q times an upper triangular W, in the place of V.

        That is W - V (T V1' W), with V1 the top of V: one triangular product, several times faster
        than LAPACK's orgqr.
        """
        V, p, trmm = self.V, len(W), routine("trmm", self.V.dtype)
        M = trmm(1.0, self.T, trmm(1.0, V[:p], W, lower=True, trans_a=2), overwrite_b=True)
        Q = trmm(-1.0, M, V, side=1, overwrite_b=True)
        Q[:p] += W
        return Q


def _directly(B: Matrix) -> tuple[Matrix, Matrix]:
    factors = _Reflections(B)
    signs = np.where(factors.R.diagonal().real < 0, -1, 1).astype(B.dtype)
    return factors.times(np.diag(signs)), np.triu(signs[:, None] * factors.R)


def householder(B: Matrix) -> tuple[Matrix, Matrix]:
    """Thin QR with a nonnegative diagonal. B is in Fortran order, and Q takes its place."""
    (m, p), count = B.shape, len(B) // _LEAF_ROWS
    if count < _FEWEST_LEAVES or p > _WIDEST_LEAF:
        return _directly(B)
    rows = [slice(*ends) for ends in pairwise(m * i // count for i in range(count + 1))]
    leaves = [_Reflections(B[I]) for I in rows]
    # The Q of stacked triangles is again stacked triangles, with exact zeros.
    W, R = _directly(np.asfortranarray(np.vstack([leaf.R for leaf in leaves])))
    for I, leaf, part in zip(rows, leaves, np.split(W, count), strict=True):
        B[I] = leaf.times(part)
    return B, R
