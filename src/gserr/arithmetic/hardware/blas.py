"""float64 and float32 on BLAS and LAPACK."""

from __future__ import annotations

from typing import Any, Self

import numpy as np

from gserr.arithmetic import kernels, scalars
from gserr.arithmetic.hardware import floats, reflections, strided
from gserr.arithmetic.hardware.leaves import each, leaves_of, total, worth_threads
from gserr.arithmetic.hardware.routines import routine
from gserr.arithmetic.operations import Exponents, Matrix
from gserr.arithmetic.protocol import Arithmetic
from gserr.errors import BreakdownError


class Blas(Arithmetic):
    """IEEE arithmetic in hardware, real or complex."""

    emax: int
    _by_leaves = False

    def __init__(self, name: str) -> None:
        self.name = name
        self.dtype = np.dtype(name)
        info = np.finfo(self.dtype)
        self.bits, self.emax = info.nmant + 1, info.maxexp - 1

    def for_run(self, *, overwrite: bool = False, gram: Arithmetic | None = None) -> Self:
        run = super().for_run(overwrite=overwrite, gram=gram)
        run._by_leaves = False
        return run

    def _leaves(self, X: Matrix) -> list[slice]:
        """BLAS's threads keep spinning after each call, and would slow down those of Householder
        QR. So once a run has needed that, it shares out its products too."""
        return leaves_of(X) if self._by_leaves and worth_threads(X) else []

    def block_size(self, m: int, n: int) -> int:
        # At least four blocks where n allows, or the analysis would have no steps to speak of.
        return max(1, min(n // 4, 32 if n < 400 else 128))

    def round(self, X: Matrix) -> Matrix:
        dtype = np.result_type(self.dtype, np.complex64) if scalars.is_complex(X) else self.dtype
        if X.dtype == dtype:
            return X
        to_double = scalars.to_double if self.bits == 53 else scalars.to_odd_double
        with np.errstate(all="ignore"):
            rounded = (to_double(X) if X.dtype == object else X).astype(dtype, copy=False)
        if not np.can_cast(X.dtype, dtype):
            tiny = abs(rounded) < np.finfo(dtype).tiny
            self.underflowed |= scalars.differ(X[tiny], rounded[tiny])
        return rounded

    def exponents(self, X: Matrix) -> Exponents:
        return floats.column_exponents(X)

    def scale(self, X: Matrix, exponents: Any) -> Matrix:
        scaled = floats.times_power_of_two(X, exponents)
        if np.any(np.less(exponents, 0)):
            back = floats.times_power_of_two(scaled, np.negative(exponents))
            self.underflowed |= bool((np.isfinite(back) & (back != X)).any())
        return scaled

    def add(self, X: Matrix, Y: Matrix) -> Matrix:
        return X + Y

    def subtract(self, X: Matrix, Y: Matrix) -> Matrix:
        return X - Y

    def multiply(self, X: Matrix, Y: Matrix) -> Matrix:
        return X * Y

    def divide(self, X: Matrix, Y: Matrix) -> Matrix:
        if X.dtype.kind == "c":  # NumPy would multiply by a rounded 1 / Y
            return X.real / Y + 1j * (X.imag / Y)
        return X / Y

    def sqrt(self, X: Matrix) -> Matrix:
        return np.sqrt(X)

    def copy(self, A: Matrix) -> Matrix:
        return floats.in_fortran_order(A)

    def _spend(self, B: Matrix, *others: Matrix) -> Matrix:
        """Storage that holds B and that BLAS may overwrite."""
        B = B.astype(np.result_type(B, *others), copy=False) if others else B
        return B if self.overwrite and B.flags.f_contiguous else self.copy(B)

    def matmul(self, X: Matrix, Y: Matrix) -> Matrix:
        if not (X.size and Y.size):
            return X @ Y
        return routine("gemm", np.result_type(X, Y))(1.0, X, Y)

    def adjoint_product(self, X: Matrix, Y: Matrix) -> Matrix:
        dtype = np.result_type(X, Y)
        if not (X.size and Y.size):
            return np.zeros((X.shape[1], Y.shape[1]), dtype)
        if leaves := self._leaves(Y):
            return total(lambda I: strided.product(X[I], Y[I], adjoint=True), leaves)
        if Y.shape[1] == 1:  # gemm would first repack X, to use it once
            return routine("gemv", dtype)(1.0, X, Y[:, 0], trans=2)[:, None]
        return routine("gemm", dtype)(1.0, X, Y, trans_a=2)

    def subtract_product(self, B: Matrix, U: Matrix, S: Matrix) -> Matrix:
        Y = self._spend(B, U, S)
        if not S.size:
            return Y
        if leaves := self._leaves(Y):
            each(lambda I: strided.subtract_product(Y[I], U[I], S), leaves)
            return Y
        if Y.shape[1] == 1:
            gemv = routine("gemv", Y.dtype)
            return gemv(-1.0, U, S[:, 0], 1.0, Y[:, 0], overwrite_y=True)[:, None]
        return routine("gemm", Y.dtype)(-1.0, U, S, 1.0, Y, overwrite_c=True)

    def right_solve(self, Y: Matrix, R: Matrix) -> Matrix:
        return self._times_triangle(self._spend(Y, R), R, inverse=True)

    def right_solve_benign(self, Y: Matrix, R: Matrix) -> Matrix:
        X = self._spend(Y, R)
        return self._times_triangle(X, routine("trtri", X.dtype)(R)[0], inverse=False)

    def _times_triangle(self, X: Matrix, T: Matrix, inverse: bool) -> Matrix:
        if leaves := self._leaves(X):
            each(lambda I: strided.times_triangle(X[I], T, inverse=inverse), leaves)
        elif X.size:
            X = routine("trsm" if inverse else "trmm", X.dtype)(1.0, T, X, side=1, overwrite_b=True)
        return X

    def cholesky(self, G: Matrix) -> Matrix:
        if not np.isfinite(G).all():
            raise BreakdownError(f"overflow: the Gram matrix is too large for {self.name}")
        R, failed = routine("potrf", G.dtype)(G)
        if failed:
            raise BreakdownError(kernels.NOT_POSITIVE_DEFINITE, column=failed)
        return R

    def normalize(self, y: Matrix) -> tuple[Matrix, Matrix]:
        r = np.array([[routine("nrm2", y.dtype)(y[:, 0])]], self.dtype)
        if not 2.0 ** (self.bits - self.emax) < r[0, 0] < np.inf:
            return kernels.unit_columns(y, self)  # a subnormal norm has too few digits
        q = self._spend(y)
        parts = q[:, 0].view(self.dtype)
        parts /= r[0, 0]
        return q, r

    def householder(self, B: Matrix) -> tuple[Matrix, Matrix]:
        self._by_leaves = True
        return reflections.householder(self._spend(B))


FLOAT64 = Blas("float64")
