"""Copies and powers of two on NumPy's floats, for the arithmetics that store them."""

from __future__ import annotations

from typing import Any

import numpy as np

from gserr.arithmetic.hardware.routines import routine
from gserr.arithmetic.operations import ZERO_EXPONENT, Exponents, Matrix

_LONG = 20000  # a column that is worth a call of BLAS
_TILE_ROWS = 256  # a change of memory order stays in cache when done this many rows at a time


def in_fortran_order(X: Matrix) -> Matrix:
    """A copy."""
    if not _by_rows(X):
        return X.copy(order="F")
    copied = np.empty(X.shape, X.dtype, order="F")
    for low in range(0, len(X), _TILE_ROWS):
        copied[low : low + _TILE_ROWS] = X[low : low + _TILE_ROWS]
    return copied


def _by_rows(X: Matrix) -> bool:
    return len(X) > _TILE_ROWS and X.strides[0] > X.itemsize


def squared_norms(X: Matrix) -> Matrix:
    """Of the columns, in one sweep and with no temporary. They may overflow or underflow."""
    if len(X) > _LONG and X.dtype == np.float64 and X.flags.f_contiguous:
        return np.array([routine("dot", X.dtype)(x, x) for x in X.T])
    if X.dtype.kind == "c":
        with np.errstate(all="ignore"):
            return squared_norms(X.real) + squared_norms(X.imag)
    return np.einsum("ij,ij->j", X, X, dtype=np.float64)  # which raises no warnings


def column_exponents(X: Matrix) -> Exponents:
    """See `Arithmetic.exponents`."""
    squares = squared_norms(X)
    shift = np.zeros(X.shape[1], dtype=np.int64)
    extreme = ~((squares > 1e-280) & (squares < 1e280))
    if not np.count_nonzero(extreme):
        return shift + np.frexp(np.sqrt(squares))[1]
    part = X[:, extreme]
    largest = np.maximum(abs(part.real), abs(part.imag)).max(axis=0, initial=0)
    shift[extreme] = np.frexp(largest)[1]
    squares[extreme] = squared_norms(times_power_of_two(part, -shift[extreme]))
    return np.where(squares == 0, ZERO_EXPONENT, shift + np.frexp(np.sqrt(squares))[1])


def times_power_of_two(X: Matrix, exponents: Any) -> Matrix:
    """X 2^exponents as a new array in Fortran order, rounded only where it leaves the range."""
    exponents = np.minimum(np.maximum(exponents, -(2**20)), 2**20).astype(np.int32)
    info = np.finfo(X.dtype)
    with np.errstate(all="ignore"):
        if (abs(exponents) < info.maxexp - 2).all():
            factors = np.ldexp(info.dtype.type(1), exponents)
            if _by_rows(X):
                X = in_fortran_order(X)
                return np.multiply(X, factors, out=X)
            return np.multiply(X, factors, order="F")
        scaled = np.empty_like(X, order="F")
        scaled.real = np.ldexp(X.real, exponents)
        if X.dtype.kind == "c":
            scaled.imag = np.ldexp(X.imag, exponents)
    return scaled
