"""The methods as they run in a weighted inner product."""

from __future__ import annotations

from dataclasses import replace

from gserr.algorithms.method import Method
from gserr.algorithms.relatives.composition import Factors, all_at_once
from gserr.algorithms.relatives.iterated import iterated_cholesky
from gserr.algorithms.step import NOBODY, LocalQRs
from gserr.arithmetic import Arithmetic, Matrix
from gserr.errors import InputError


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
