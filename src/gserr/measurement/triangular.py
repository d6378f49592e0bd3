"""Inverses of small triangular matrices. Unlike an SVD, they do not mind how columns are scaled."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from gserr.arithmetic import Arithmetic, Matrix
from gserr.arithmetic.hardware.blas import FLOAT64
from gserr.arithmetic.hardware.routines import routine
from gserr.arithmetic.multiprecision import Multiprecision
from gserr.arithmetic.scalars import to_double
from gserr.magnitude import Magnitude, magnitude
from gserr.measurement.scaled import Scaled

# Above this condition number, rounding R to doubles could show in its inverse.
_DOUBLES_SUFFICE = 1e8


def inverse(R: Matrix, fl: Arithmetic) -> Matrix:
    """R^-1 in `fl`, for a real nonzero diagonal."""
    with np.errstate(all="ignore"):
        return fl.right_solve(fl.identity(len(R), R), R)


def distance_from_identity(R: Matrix) -> float:
    """In the Frobenius norm, to within the rounding of doubles."""
    D = (to_double(R) - np.eye(len(R))).ravel("K")
    return float(routine("nrm2", D.dtype)(D))


def inverse_norm(R: Matrix, bits: int = 53, exponents: Any = 0) -> Magnitude:
    """||(R 2^exponents)^-1||, for an upper triangular R whose entries have `bits` bits."""
    if not all(R.diagonal()):
        return magnitude(math.inf)
    if len(R) == 1:
        pivot = R[0, 0].real
        return 1 / abs(magnitude(pivot if R.dtype == object else float(pivot), np.sum(exponents)))
    scaled = Scaled.of(R, exponents)
    X = inverse(scaled.values, FLOAT64)
    if abs(X).max() < (_DOUBLES_SUFFICE if bits > 53 else 1e290):
        return Scaled.of(X.T, -scaled.exponents).norm()
    wide = Multiprecision(max(bits, 53))
    return Scaled.of(inverse(wide.round(R), wide).T, -exponents).norm()


def norm_of_quotient(W: Scaled, R: Matrix) -> Magnitude:
    """||W R^-1||, for an R of norm about 1."""
    top = int(W.exponents.max())
    with np.errstate(all="ignore"):
        X = FLOAT64.right_solve(W.at(top), FLOAT64.round(to_double(R)))
    return Scaled.of(X, top).norm() if np.isfinite(X).all() else magnitude(math.inf)


def largest_eigenvalue(G: Matrix, wide: Arithmetic, bits: int) -> Matrix:
    """Of a positive semidefinite G, to `bits` bits, as a 1 x 1 matrix in the arithmetic `wide`.

    An upper bound mu falls by nearly the least eigenvalue of mu I - G, which doubles give to many
    digits however small it is.
    """
    gain = 24  # bits a step
    size = Scaled.of(G).hermitian_norm()
    I, centre = wide.identity(len(G), G), wide.real(G[:1, :1])
    D = wide.subtract(G, wide.multiply(centre, I))
    if (radius := Scaled.of(D).hermitian_norm()) <= size * magnitude(1, 45 - bits):
        # As in every second pass, the eigenvalues cluster, and doubles resolve them from within.
        top = Scaled.of(wide.add(D, wide.multiply(wide.constant(radius), I))).hermitian_norm()
        return wide.add(centre, wide.constant(top - radius))
    mu = wide.constant(size * (1 + 2.0**-gain))
    for _ in range(math.ceil(bits / gain) - 1):
        R = wide.cholesky(wide.subtract(wide.multiply(mu, I), G))
        mu = wide.subtract(mu, wide.constant((1 - 2.0**-gain) / inverse_norm(R, wide.bits) ** 2))
    return mu
