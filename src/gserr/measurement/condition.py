"""The condition of A and its dependent columns, from a backward stable R."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from gserr.arithmetic import Arithmetic, Matrix
from gserr.arithmetic.kernels import reflect, unit_columns
from gserr.arithmetic.operations import ZERO_EXPONENT
from gserr.arithmetic.registry import for_analysis
from gserr.magnitude import Magnitude, magnitude, plain
from gserr.measurement.scaled import Scaled, norm
from gserr.measurement.triangular import inverse, inverse_norm
from gserr.results import Kappa

# R is that of a matrix within about u of A, column by column. So a condition number is known to
# a digit or two while it stays below this over u.
_RESOLVED = 1e-2


@dataclass(frozen=True)
class Conditioning:
    """A is Q R 2^exponents for an orthogonal Q, to within `accuracy` in each column."""

    R: Matrix  # in the numbers of `fl`, with columns of about unit length
    exponents: Matrix
    fl: Arithmetic
    accuracy: Magnitude

    @classmethod
    def from_factor(cls, R: Matrix, fl: Arithmetic) -> Conditioning:
        """From the R of a run in `fl` that kept Q orthogonal."""
        wide = for_analysis(fl)
        R = wide.round(R)
        exponents = _nonzero(wide.exponents(R))
        return cls(wide.scale(R, -exponents), exponents, wide, fl.unit_roundoff)

    @classmethod
    def from_matrix(cls, A: Matrix, fl: Arithmetic, wide: Arithmetic | None = None) -> Conditioning:
        """By Householder QR, in `wide` or else in at least double precision."""
        wide, exponents = wide or for_analysis(fl), _nonzero(fl.exponents(A))
        R = fl.reduce_rows(
            partial(_triangle, wide, -exponents),
            lambda top, bottom: _triangle(wide, 0, np.vstack([top, bottom])),
            A,
        )
        return cls(R, exponents, wide, wide.unit_roundoff)

    @cached_property
    def unit(self) -> Matrix:
        """The R of A with columns of unit length. Zero columns stay."""
        return np.where((self.R != 0).any(axis=0), unit_columns(self.R, self.fl)[0], self.R)

    @cached_property
    def kappa(self) -> Kappa:
        if not all(self.R.diagonal()):
            return Kappa(np.inf, np.inf, resolved=not (self.R != 0).any(axis=0).all())
        scaled = norm(self.unit) * inverse_norm(self.unit, self.fl.bits)
        size = Scaled.of(self.R, self.exponents).norm()
        inverse_size = inverse_norm(self.R, self.fl.bits, self.exponents)
        resolved = bool(scaled * self.accuracy < _RESOLVED)
        return Kappa(plain(size * inverse_size), plain(scaled), resolved)

    def resolves(self, u: Magnitude) -> bool:
        """Whether changing each column by u of its length would leave kappa much the same."""
        return bool(self.kappa.scaled * max(u, self.accuracy) < _RESOLVED)

    def growth(self, J: slice, *, unit: bool = False) -> Magnitude:
        """||A_k|| ||R_kk^-1|| for the block of columns J."""
        R, exponents = (self.unit, 0) if unit else (self.R, self.exponents[J])
        size = Scaled.of(R[: J.stop, J], exponents).norm()
        return size * inverse_norm(R[J, J], self.fl.bits, exponents) if size else magnitude(np.inf)

    def dependent_columns(self, m: int, u: Magnitude) -> tuple[int, ...]:
        """Those j with |r_jj| <= 2 max(m, n) u (||a_j|| + sum |x_i| ||a_i||).

        x expresses a_j in the earlier independent columns.
        """
        fl, n = self.fl, len(self.R)
        tolerance = 2 * max(m, n) * u
        if tolerance >= 1:  # every column would pass, so ask what the best R at hand can tell
            tolerance = 0 if self.kappa.resolved else 2 * max(m, n) * self.accuracy
        # With unit columns, the bracket over |r_jj| is the 1-norm of column j of R^-1.
        if self.kappa.scaled * n**0.5 * tolerance < 1:
            return ()
        W, X, rank, dependent = np.array(self.unit), fl.zeros(n, n, self.R), 0, []
        for j in range(n):
            J, K = slice(j, j + 1), slice(rank, rank + 1)
            x = fl.matmul(X[:rank, :rank], W[:rank, J])
            v, r = unit_columns(W[rank : j + 1, J], fl)
            if norm(r) <= tolerance * (1 + _one_norm(x)):
                dependent.append(j + 1)
                continue
            # Turn the directions that dependent columns left unused, so that W stays triangular.
            sign, _ = unit_columns(v[:1], fl)
            v[:1] = fl.add(v[:1], sign)
            W[rank : j + 1, j + 1 :] = reflect(v, W[rank : j + 1, j + 1 :], fl)
            W[K, j + 1 :] = fl.multiply(fl.negative(fl.conjugate(sign)), W[K, j + 1 :])
            X[:rank, K], X[K, K] = fl.divide(fl.negative(x), r), inverse(r, fl)
            rank += 1
        return tuple(dependent)


def _nonzero(exponents: Matrix) -> Matrix:
    return np.where(exponents == ZERO_EXPONENT, 0, exponents)


def _one_norm(x: Matrix) -> Magnitude:
    scaled = Scaled.of(x)
    return magnitude(abs(scaled.values).sum(), scaled.exponents[0])


def _triangle(fl: Arithmetic, exponents: Matrix, X: Matrix) -> Matrix:
    """The R of X 2^exponents, square even if X has few rows."""
    X = fl.for_run().scale(fl.round(X), exponents)
    missing = X.shape[1] - len(X)
    return fl.householder(np.vstack([X, fl.zeros(missing, X.shape[1], X)]) if missing > 0 else X)[1]
