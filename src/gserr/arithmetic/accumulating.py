"""Narrow numbers whose sums are formed in a wider format, on BLAS, as GPUs do it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Self

import numpy as np

from gserr.arithmetic.hardware import floats, strided
from gserr.arithmetic.hardware.blas import Blas
from gserr.arithmetic.hardware.routines import routine
from gserr.arithmetic.operations import Exponents, Matrix
from gserr.arithmetic.protocol import Arithmetic, LocalQR
from gserr.errors import InputError
from gserr.magnitude import Magnitude, magnitude

_SLAB_ENTRIES = 2**16  # that are widened at a time


class Accumulating(Arithmetic):
    """A sum of products is rounded once into `narrow`. Single operations are those of `narrow`."""

    emax: int

    def __init__(self, name: str, narrow: Arithmetic, wide: Blas) -> None:
        if not (narrow.emax and narrow.emax <= wide.emax and narrow.bits < wide.bits):
            raise InputError(f'"{name}": {wide.name} is not wider than the format that it adds up.')
        if narrow.summation != "recursive":
            raise InputError(f'"{name}": give accumulate or summation, not both.')
        self.name, self.narrow, self.wide = name, narrow, wide
        self.bits, self.emax = narrow.bits, narrow.emax
        self.summation = float(wide.unit_roundoff / narrow.unit_roundoff)

    @property
    def unit_roundoff(self) -> Magnitude:
        return self.narrow.unit_roundoff

    @property
    def underflowed(self) -> bool:
        return self.narrow.underflowed

    @underflowed.setter
    def underflowed(self, _: bool) -> None:
        """Only `for_run` sets it, to start afresh."""
        self.narrow = self.narrow.for_run()

    def for_run(self, *, overwrite: bool = False, gram: Arithmetic | None = None) -> Self:
        run = super().for_run(overwrite=overwrite, gram=gram)
        run.wide = self.wide.for_run(overwrite=True, gram=gram)  # it only ever gets copies
        return run

    def block_size(self, m: int, n: int) -> int:
        return self.wide.block_size(m, n)

    # One number at a time

    def round(self, X: Matrix) -> Matrix:
        return self.narrow.round(X)

    def export(self, X: Matrix) -> Matrix:
        return self.narrow.export(X)

    def exponents(self, X: Matrix) -> Exponents:
        return self.narrow.exponents(X)

    def scale(self, X: Matrix, exponents: Any) -> Matrix:
        return self.narrow.scale(X, exponents)

    def add(self, X: Matrix, Y: Matrix) -> Matrix:
        return self.narrow.add(X, Y)

    def subtract(self, X: Matrix, Y: Matrix) -> Matrix:
        return self.narrow.subtract(X, Y)

    def multiply(self, X: Matrix, Y: Matrix) -> Matrix:
        return self.narrow.multiply(X, Y)

    def divide(self, X: Matrix, Y: Matrix) -> Matrix:
        return self.narrow.divide(X, Y)

    def sqrt(self, X: Matrix) -> Matrix:
        return self.narrow.sqrt(X)

    def copy(self, A: Matrix) -> Matrix:
        return floats.in_fortran_order(A)

    # Sums

    def _widened(self, X: Matrix) -> Matrix:
        """An exact copy."""
        return X.astype(np.result_type(self.wide.dtype, 1j if X.dtype.kind == "c" else 1), "F")

    def _by_slabs(self, function: Callable[..., Matrix], *tall: Matrix) -> Matrix:
        """The wide result of `function` on each slab of rows, rounded."""
        result = None
        for I in _slabs(*tall):
            part = self.round(function(*(self._widened(X[I]) for X in tall)))
            if result is None:
                result = np.empty((len(tall[0]), part.shape[1]), part.dtype, order="F")
            result[I] = part
        return result

    def matmul(self, X: Matrix, Y: Matrix) -> Matrix:
        Y = self._widened(Y)
        return self._by_slabs(lambda X: strided.product(X, Y), X)

    def subtract_product(self, B: Matrix, U: Matrix, S: Matrix) -> Matrix:
        S = self._widened(S)
        return self._by_slabs(lambda B, U: B - self.wide.matmul(U, S), B, U)

    def adjoint_product(self, X: Matrix, Y: Matrix) -> Matrix:
        slabs = ((self._widened(X[I]), self._widened(Y[I])) for I in _slabs(X, Y))
        return self.round(sum(self.wide.adjoint_product(*pair) for pair in slabs))

    def normalize(self, y: Matrix) -> tuple[Matrix, Matrix]:
        if not y.any():
            return self.narrow.normalize(y)
        column = self._widened(y)[:, 0]
        norm = routine("nrm2", column.dtype)(column)
        if norm < magnitude(1, 1 - self.emax):  # a subnormal norm has too few digits
            shift = self.exponents(y)
            q, r = self.normalize(self.scale(y, -shift))
            return q, self.scale(r, shift)
        r = self.round(np.array([[norm]]))
        return self.divide(y, r), r

    def householder(self, B: Matrix) -> tuple[Matrix, Matrix]:
        return self.for_blocks(lambda B, wide: wide.householder(B))(B, self)

    def for_blocks(self, local_qr: LocalQR) -> LocalQR:
        def in_wide(B: Matrix, _: Arithmetic) -> tuple[Matrix, Matrix]:
            try:
                Q, R = local_qr(self._widened(B), self.wide)
            finally:
                self.gram_used |= self.wide.gram_used
            return self._by_slabs(lambda Q: Q, Q), self.round(R)

        return in_wide


def _slabs(*tall: Matrix) -> list[slice]:
    rows = max(_SLAB_ENTRIES // max(sum(X.shape[1] for X in tall), 1), 256)
    return [slice(low, low + rows) for low in range(0, max(len(tall[0]), 1), rows)]
