"""Householder QR in place, on LAPACK's compact factors Q = I - V T V'."""

from __future__ import annotations

from contextlib import nullcontext
from functools import cache
from typing import Any

import numpy as np

from gserr.arithmetic.hardware import strided
from gserr.arithmetic.hardware.leaves import each, leaves_of, worth_threads
from gserr.arithmetic.hardware.routines import routine
from gserr.arithmetic.operations import Matrix
from gserr.process import one_blas_thread

_SMALL = 2**12  # entries, below which it is the number of calls that counts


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


def _small(B: Matrix) -> tuple[Matrix, Matrix]:
    p = B.shape[1]
    V, tau, *_ = routine("geqrf", B.dtype)(B, overwrite_a=True)
    signs = np.copysign(1, V.diagonal().real)
    R = np.where(_upper(p), (V[:p].T * signs).T, 0)
    Q, *_ = routine("orgqr", B.dtype)(V, tau, overwrite_a=True)
    Q *= signs
    return Q, R


def householder(B: Matrix) -> tuple[Matrix, Matrix]:
    """Thin QR with a nonnegative diagonal. B is in Fortran order, and Q takes its place.

    A block that is taller than the cache is factored by leaves, in one level of TSQR.
    """
    if B.size <= _SMALL:
        return _small(B)
    over: Any = each if worth_threads(B) else map
    if not (leaves := list(over(lambda I: _Reflections(B[I]), leaves_of(B)))):
        return _directly(B)
    # The Q of stacked triangles is again stacked triangles, with exact zeros.
    with one_blas_thread() if worth_threads(B) else nullcontext():
        W, R = _directly(np.asfortranarray(np.vstack([leaf.R for leaf in leaves])))
    parts = np.split(W, len(leaves))
    list(over(lambda i: leaves[i].form_q(parts[i]), list(range(len(leaves)))))
    return B, R
