"""What a user could call instead of gserr. Each gives Q and R, and leaves A as it is."""

from __future__ import annotations

from functools import partial
from typing import Any

import mpmath
import numpy as np
import scipy.linalg
from scipy.linalg.blas import dtrmm
from scipy.linalg.lapack import dgeqrt

Factors = tuple[Any, Any]


def scipy_qr(A: np.ndarray) -> Factors:
    return scipy.linalg.qr(A, mode="economic")


def numpy_qr(A: np.ndarray) -> Factors:
    return np.linalg.qr(A)


def dgeqrt_route(A: np.ndarray) -> Factors:
    """LAPACK's recursive Householder QR, with Q = I - V T V' formed by one triangular product."""
    n = A.shape[1]
    V, T, _ = dgeqrt(n, A)
    R = np.triu(V[:n])
    V[:n] = np.tril(V[:n], -1) + np.eye(n)
    Q = dtrmm(-1.0, dtrmm(1.0, T, V[:n].T), V, side=1, overwrite_b=True)
    Q[range(n), range(n)] += 1
    return Q, R


def pymor(name: str, A: np.ndarray) -> Factors:
    from pymor.algorithms.chol_qr import shifted_chol_qr
    from pymor.algorithms.gram_schmidt import gram_schmidt
    from pymor.core.logger import set_log_levels
    from pymor.vectorarrays.numpy import NumpyVectorSpace

    set_log_levels({"pymor": "ERROR"})
    function = partial(gram_schmidt, check=False) if name == "gram_schmidt" else shifted_chol_qr
    Q, R = function(NumpyVectorSpace.from_numpy(A), return_R=True)
    return Q.to_numpy(), R


def hand_written_check(A: np.ndarray) -> tuple[float, float]:
    """The script that people write. Its own rounding is as large as what it measures."""
    Q, R = scipy_qr(A)
    loss = np.linalg.norm(np.eye(len(R)) - Q.T @ Q, 2)
    return loss, np.linalg.norm(A - Q @ R, 2) / np.linalg.norm(A, 2)


def mpmath_qr(A: Any, bits: int) -> Factors:
    with mpmath.workprec(bits):
        return mpmath.qr(A, mode="skinny")
