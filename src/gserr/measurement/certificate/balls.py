"""Matrices of doubles that carry a bound on their own error, and proved bounds on their norms.

Nothing here trusts LAPACK. Its inverses, eigenvalues and Cholesky factors are only guesses, which
matrix products then verify.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.linalg

from gserr.arithmetic.hardware import strided
from gserr.arithmetic.hardware.blas import FLOAT64
from gserr.arithmetic.hardware.routines import routine
from gserr.measurement.certificate.radii import UNDERFLOW, rounding
from gserr.measurement.scaled import Doubles, spectral_radius

_SLACK = 2.0**-30  # covers a few million roundings, and no chain here has more than 3 n


def up(x: Any) -> Any:
    """An upper bound on a number that was computed as x, from positive terms without cancelling."""
    return x * (1 + _SLACK) + UNDERFLOW


def down(x: Any) -> Any:
    """The lower bound that goes with `up`. It is never negative."""
    return np.maximum(x * (1 - _SLACK) - UNDERFLOW, 0)


def lengths(X: Doubles) -> Doubles:
    """Upper bounds on the 2-norms of the columns."""
    return up(np.sqrt((abs(X) ** 2).sum(axis=0)))


@dataclass(frozen=True)
class Ball:
    """Every matrix X with |X - mid| <= radius, entry by entry."""

    mid: Doubles
    radius: Doubles

    @classmethod
    def around(cls, mid: Doubles, radius: Any = 0.0) -> Ball:
        """The radius is widened by one rounding of `mid`, and by what underflow may have lost."""
        return cls(mid, up(radius + rounding(1, mid) * abs(mid)))

    @property
    def size(self) -> Doubles:
        """An upper bound on |X|."""
        return up(abs(self.mid) + self.radius)

    @property
    def adjoint(self) -> Ball:
        return Ball(self.mid.conj().T, self.radius.T)

    def __getitem__(self, index: Any) -> Ball:
        return Ball(self.mid[index], self.radius[index])

    def __add__(self, other: Ball) -> Ball:
        return Ball.around(self.mid + other.mid, self.radius + other.radius)

    def __sub__(self, other: Ball) -> Ball:
        return self + Ball(-other.mid, other.radius)

    def __matmul__(self, other: Ball) -> Ball:
        mid = strided.product(self.mid, other.mid)
        own = rounding(len(other.mid), mid) * abs(self.mid) + self.radius
        radius = strided.product(own, abs(other.mid)) + strided.product(self.size, other.radius)
        return Ball.around(mid, radius)

    def column_products(self, other: Ball) -> Ball:
        """The diagonal of X'Y."""
        mid = (self.mid.conj() * other.mid).sum(axis=0)
        own = rounding(len(other.mid), mid) * abs(self.mid) + self.radius
        return Ball.around(mid, (own * abs(other.mid) + self.size * other.radius).sum(axis=0))


def hermitian(upper: Doubles) -> Doubles:
    """The Hermitian matrix with this upper triangle."""
    above = np.triu(upper, 1)
    return above + above.conj().T + np.diag(upper.diagonal().real)


def inverse(R: Ball) -> Ball:
    """R^-1 for an upper triangular R. From the first column that cannot be proved, it is left off.

    With C = I - Y R for any upper triangular Y, R^-1 - Y = C R^-1.
    """
    I = np.eye(len(R.mid), dtype=R.mid.dtype)
    Y = np.triu(FLOAT64.right_solve(I, R.mid))
    Y[~(abs(Y) < 1e100)] = 0  # which keeps infinities out of the products
    row_sums = up(np.cumsum(np.triu((Ball.around(I) - Ball.around(Y) @ R).size), axis=1))
    leading_norms = row_sums.max(axis=0, initial=0)
    J = slice(leading_count(leading_norms < 1))
    largest = abs(Y[J, J]).max(axis=0, initial=0) / (1 - leading_norms[J])
    return Ball.around(Y[J, J], row_sums[J, J] * largest)


def leading_count(holds: Any) -> int:
    """How many entries are true before the first that is false."""
    return int(np.logical_and.accumulate(holds).sum())


def norm_above(H: Ball) -> float:
    """An upper bound on the 2-norm of any Hermitian matrix in the ball."""
    M = hermitian(H.mid)
    guess = spectral_radius(M) * (1 + 2.0**-24)
    excess = max(_negative_part(guess * np.eye(len(M)) - sign * M) for sign in (1, -1))
    return up(guess + excess + _radius_norm(H))


def norm_below(G: Ball) -> float:
    """A lower bound on the same, by the Rayleigh quotient of the last eigenvector."""
    M, last = hermitian(G.mid), len(G.mid) - 1
    _, vector = scipy.linalg.eigh(M, subset_by_index=[last, last], driver="evx")
    x = Ball.around(vector if vector.size else np.ones((len(M), 1)))
    quotient = x.column_products(Ball.around(M) @ x)
    least = down(quotient.mid.real - quotient.radius) / up(lengths(x.size) ** 2)
    return float(down(down(least[0]) - _radius_norm(G)))


def _radius_norm(H: Ball) -> float:
    """The upper triangle's radius, mirrored, has a 2-norm of at most its largest row sum."""
    return float(up(hermitian(H.radius).sum(axis=0).max()))


def _negative_part(B: Doubles) -> float:
    """A bound on how far below zero an eigenvalue lies, for B or what B is rounded from.

    T'T has none there for any T, so ||B - T'T|| is such a bound.
    """
    T = np.nan_to_num(routine("potrf", B.dtype)(B)[0], posinf=0, neginf=0)
    left, B_norm, T_norm = (lengths(lengths(X)) for X in (B - hermitian(strided.gram(T)), B, T))
    return float(min(B_norm, up(left + rounding(len(B), B) * (T_norm**2 + B_norm))))
