"""Whether columns are exactly dependent, by elimination modulo primes.

Floats and fractions have residues, and columns that are independent modulo one prime are
independent. The converse fails with a chance of about one in a million for each prime.
"""

from __future__ import annotations

import zlib
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gserr.arithmetic import Arithmetic, Matrix
from gserr.arithmetic.hardware.blas import FLOAT64
from gserr.arithmetic.scalars import is_double, to_fractions
from gserr.measurement.meter import over_slabs

# Under 2^20, so that BLAS sums a slab's products exactly, and 1 modulo 4, so that -1 is a square.
_PRIMES = (1048573, 1048549, 1048517)

_SPARE_ROWS = 4  # each makes it a million times less likely that a sketch loses rank


def exactly_dependent(A: Matrix, fl: Arithmetic) -> bool:
    """For a matrix of any numbers, whose rows `fl` can reach."""
    sketches = (
        fl.reduce_rows(partial(over_slabs, partial(_sketch, P)), np.add, A) for P in _PRIMES
    )
    return not any(_full_rank(W % P, P) for W, P in zip(sketches, _PRIMES, strict=True))


def _sketch(P: int, X: Matrix) -> NDArray[np.int64]:
    """Random combinations of the rows, a few more than there are columns."""
    residues = _residues(X, P)
    random = np.random.default_rng(zlib.crc32(residues.tobytes()))  # unrelated between slabs
    weights = random.integers(P, size=(X.shape[1] + _SPARE_ROWS, len(X)))
    return FLOAT64.matmul(weights.astype(float), residues.astype(float)).astype(np.int64) % P


def _residues(X: Matrix, P: int) -> NDArray[np.int64]:
    i = next(root for g in range(2, P) if (root := pow(g, P // 4, P)) ** 2 % P == P - 1)
    if is_double(X):
        X = FLOAT64.round(X)
        imaginary = i * _of_doubles(X.imag, P) if X.dtype.kind == "c" else 0
        return (_of_doubles(X.real, P) + imaginary) % P

    def residue(x: Any) -> int:
        # Fermat's inverse, which unlike pow(d, -1, P) does not raise where P divides d.
        real, imag = (q.numerator * pow(q.denominator, P - 2, P) for q in to_fractions(x))
        return (real + i * imag) % P

    return np.frompyfunc(residue, 1, 1)(X).astype(np.int64)


def _of_doubles(X: NDArray[np.float64], P: int) -> NDArray[np.int64]:
    fractions, exponents = np.frexp(X)
    least = int(exponents.min())
    powers = np.array([pow(2, e - 53, P) for e in range(least, exponents.max() + 1)])
    return np.ldexp(fractions, 53).astype(np.int64) % P * powers[exponents - least] % P


def _full_rank(W: NDArray[np.int64], P: int) -> bool:
    for j in range(W.shape[1]):
        W[j:, j] %= P  # the other columns can wait: 2^23 updates fit in 64 bits
        pivot = j + int(W[j:, j].argmax())
        if not W[pivot, j]:
            return False
        W[[j, pivot]] = W[[pivot, j]]
        row = W[j, j + 1 :] % P * pow(int(W[j, j]), -1, P) % P
        W[j + 1 :, j + 1 :] -= np.outer(W[j + 1 :, j], row)
    return True
