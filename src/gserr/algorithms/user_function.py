"""A user's own QR function, made to behave like the built-in ones."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from gserr.algorithms.blocks import require_finite
from gserr.algorithms.local_qr import factor
from gserr.algorithms.step import LocalQRs, Observer
from gserr.arithmetic import Arithmetic, Matrix
from gserr.arithmetic.kernels import unit_columns
from gserr.errors import BreakdownError, InputError


class UserFunction:
    """Calls `function(A)`, adding those of `fl`, `blocks` and `local_qr` that it names.

    A function that takes `fl` works on that arithmetic's own numbers. Any other gets floats,
    decimals or mpmath numbers, and its result is rounded into the arithmetic.
    """

    def __init__(self, function: Callable[..., Any], name: str) -> None:
        self.function, self.name = function, name
        try:
            self.takes = set(inspect.signature(function).parameters)
        except ValueError:  # some compiled functions have no signature
            self.takes = set()

    def as_local_qr(self, B: Matrix, fl: Arithmetic) -> tuple[Matrix, Matrix]:
        return self._call(B, fl)

    def as_method(
        self, A: Matrix, blocks: Sequence[int], qr: LocalQRs, fl: Arithmetic, _: Observer
    ) -> tuple[Matrix, Matrix]:
        return self._call(A, fl, blocks=blocks, local_qr=lambda B: factor(B, qr.first_pass, fl))

    def _call(self, A: Matrix, fl: Arithmetic, **offered: Any) -> tuple[Matrix, Matrix]:
        asked = {key: value for key, value in {"fl": fl, **offered}.items() if key in self.takes}
        own_numbers = "fl" in asked or "local_qr" in asked or fl.emax
        try:
            with fl.as_current():
                result = self.function(fl.copy(A) if own_numbers else fl.export(A), **asked)
        except (np.linalg.LinAlgError, ZeroDivisionError) as error:
            raise BreakdownError(f"{self.name} failed: {error}") from None
        Q, R = self._checked(result, *A.shape)
        return _positive_diagonal(fl.round(Q), fl.round(R), fl)

    def _checked(self, result: Any, m: int, n: int) -> tuple[Matrix, Matrix]:
        try:
            Q, R = (np.array(X.tolist() if hasattr(X, "rows") else X) for X in result)
        except (TypeError, ValueError):
            raise InputError(f"{self.name} must return the two matrices Q and R.") from None
        if (Q.shape, R.shape) == ((m, m), (m, n)):  # a full QR, such as SciPy's by default
            Q, R = Q[:, :n], R[:n]
        if (Q.shape, R.shape) != ((m, n), (n, n)):
            raise InputError(
                f"{self.name} returned factors of shapes {Q.shape} and {R.shape} "
                f"for a {m} x {n} matrix, instead of {(m, n)} and {(n, n)}."
            )
        require_finite(R)
        require_finite(Q)
        if (R[np.tril_indices(n, -1)] != 0).any():
            raise InputError(f"{self.name} returned an R that is not upper triangular.")
        return Q, R


def _positive_diagonal(Q: Matrix, R: Matrix, fl: Arithmetic) -> tuple[Matrix, Matrix]:
    diagonal = R.diagonal()[None, :]
    if all(x.imag == 0 and x.real >= 0 for x in diagonal[0]):
        return Q, R
    signs, sizes = unit_columns(diagonal, fl)
    R = fl.multiply(fl.adjoint(signs), R)
    np.fill_diagonal(R, sizes[0])
    return fl.multiply(Q, signs), R
