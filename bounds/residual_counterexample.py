"""Entry 2 of ERRATA.md: once (2.6) fails, the residual can exceed the bound of Theorem 3.3.

CGS2 is written out here in NumPy, so that the finding does not rest on gserr's own algorithms.
"""

import numpy as np
from numpy.linalg import norm
from proof.claims import holds

import gserr
from gserr.bounds import f2


def cgs2(A: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Function 2.2."""
    Q, R = np.array(A, order="F"), np.zeros((A.shape[1], A.shape[1]))
    for k in range(A.shape[1]):
        U = Q[:, :k]
        R[k, k] = 1
        for _ in range(2 if k else 1):
            s = U.T @ Q[:, k]
            y = Q[:, k] - U @ s
            r = norm(y)
            Q[:, k] = y / r
            R[:k, k] += s * R[k, k]
            R[k, k] *= r
    return Q, R


n = 512
bound = 2.0**-53 * float(f2(n, n - 1, 1))

# The rounding errors depend on the BLAS, and one draw that exceeds the bound is enough.
for seed in range(6):
    A = 1e-100 * np.eye(n)
    A[:3] += np.random.default_rng(seed).standard_normal((3, n))
    with np.errstate(all="raise"):  # the theorem excludes underflow, so there must be none
        Q, R = cgs2(A)
    residual = gserr.measure(A, Q, R).residual
    print(f"    seed {seed}: ||Q|| = {norm(Q, 2):.1f}, residual = {residual / bound:.1f} u f2")
    if residual > bound:
        break

holds("2: the residual exceeds u f2 ||A||", residual > bound)
holds("2: and Q is far from (2.6)", norm(Q, 2) > 2)
