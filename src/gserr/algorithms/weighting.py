"""The methods as they run in a weighted inner product."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from gserr.algorithms.method import Method
from gserr.algorithms.relatives.composition import Factors, all_at_once
from gserr.algorithms.relatives.iterated import iterated_cholesky
from gserr.algorithms.step import NOBODY, LocalQRs
from gserr.arithmetic import Arithmetic, Matrix
from gserr.arithmetic.scalars import is_complex
from gserr.arithmetic.weighted import NOT_DEFINITE, Weight
from gserr.errors import BreakdownError, InputError
from gserr.measurement.weighted import WeightedMeter


def weighted(method: Method) -> Method:
    """Most need only U'MB for U'B. Reflections and rotations are followed by Cholesky QR in M."""
    if not method.takes_weights:
        way_out = "Let it compute through fl" if method.from_user else "Choose another method"
        raise InputError(f"{method.name} cannot work in a weighted inner product. {way_out}.")
    if not (plain := method.kernel) or not (method.stable or method.guarded):
        return method

    def kernel(B: Matrix, fl: Arithmetic) -> Factors:
        Q, R = plain(B, fl)
        if len(R) == 1:  # normalized in M already
            return Q, R
        Q, R2 = iterated_cholesky(Q, [len(R)], LocalQRs(plain, plain, plain), fl, NOBODY)
        return Q, fl.matmul(R2, R)

    return replace(method, algorithm=all_at_once(kernel), kernel=kernel)


def as_complex_as(M: Weight, A: Matrix, fl: Arithmetic) -> Matrix:
    return fl.add(A, fl.constant(0j)) if is_complex(M.values) else A


def root_exponent(M: Weight, fl: Arithmetic) -> int:
    """About that of sqrt(x'Mx / x'x). Scaling x down by it keeps x'Mx in range."""
    if not fl.emax:
        return 0
    sizes = np.frexp(M.diagonal.real)[1]
    return int(sizes.min() + sizes.max()) // 4


@contextmanager
def blaming(M: Weight | None, fl: Arithmetic, *columns: Matrix) -> Iterator[None]:
    """If M is not positive definite in the span of the columns, a breakdown names that cause."""
    if M is not None:
        M.require_positive_diagonal(fl)
    try:
        yield
    except BreakdownError as error:
        if M is not None and not error.cause.startswith((NOT_DEFINITE, "overflow")):
            WeightedMeter(M, fl).require_definite_in_span(as_complex_as(M, np.hstack(columns), fl))
        raise
