"""`extend` with a method of one's choice."""

import numpy as np
import pytest

import gserr
from gserr.algorithms.catalogue import BUILT_IN

ABLE = [method.name for method in BUILT_IN if method.step]


@pytest.mark.parametrize("method", ABLE)
def test_it_continues_what_qr_began(method, rng):
    A = rng.normal(size=(30, 9)) + 1j * rng.normal(size=(30, 9))
    A[:, :6] = A[:, :6].real
    U = gserr.qr(A[:, :6].real).Q
    kept = U.copy(), A.copy()
    Q, R, S = gserr.extend(U, A[:, 6:], method=method)
    whole = gserr.qr(A, method="householder")
    for ours, expected in (Q, whole.Q[:, 6:]), (R, whole.R[6:, 6:]), (S, whole.R[:6, 6:]):
        np.testing.assert_allclose(ours, expected, atol=1e-13)
    assert (kept[0] == U).all() and (kept[1] == A).all()


@pytest.mark.parametrize("method", ABLE)
def test_it_starts_from_no_basis(method, rng):
    B = rng.normal(size=(10, 2))
    Q, R, S = gserr.extend(np.empty((10, 0)), B, method=method)
    assert S.shape == (0, 2)
    np.testing.assert_allclose(Q @ R, B, atol=1e-14)


def arnoldi(A, steps, **options):
    V, H = (
        gserr.extend(np.empty((len(A), 0)), np.ones(len(A)), **options).Q,
        np.zeros((steps + 1, steps)),
    )
    for j in range(steps):
        q, H[j + 1 : j + 2, j : j + 1], H[: j + 1, j : j + 1] = gserr.extend(
            V, A @ V[:, j], **options
        )
        V = np.hstack([V, q])
    assert np.linalg.norm(A @ V[:, :-1] - V @ H) < 1e-13 * np.linalg.norm(A)
    return V


def test_arnoldi_shows_each_method_as_it_is():
    A = np.diag(0.7 ** np.arange(100))
    loss = {x: np.linalg.norm(gserr.defect(arnoldi(A, 70, method=x)), 2) for x in
            ("petsc_gmres", "slepc", "bcgs2_safe")}  # fmt: skip
    assert loss["petsc_gmres"] > 1e-2
    assert max(loss["slepc"], loss["bcgs2_safe"]) < 1e-14


@pytest.mark.parametrize("method", ["bcgs2_safe", "cgs_sror", "bcgs_sror"])
def test_arnoldi_goes_on_past_an_invariant_subspace(method):
    V = arnoldi(np.diag([1.0, 2] * 8), 6, method=method)
    assert np.linalg.norm(gserr.defect(V), 2) < 1e-14


def test_arnoldi_in_a_weighted_inner_product():
    w = np.linspace(1, 50, 40)
    V = arnoldi(np.diag(0.5 ** np.arange(40)), 20, method="arpack", inner=w)
    np.testing.assert_allclose(V.T @ (w[:, None] * V), np.eye(21), atol=1e-14)


@pytest.mark.parametrize("method", ["householder", "cgs_twice", "bcgs2_1sync", np.linalg.qr])
def test_a_method_that_cannot_says_so(method):
    with pytest.raises(gserr.InputError, match="cannot extend a basis"):
        gserr.extend(np.eye(5)[:, :2], np.ones(5), method=method)


def test_a_breakdown_names_the_column_of_b():
    with pytest.raises(gserr.BreakdownError, match="column 2: zero pivot"):
        gserr.extend(np.eye(5)[:, :2], np.eye(5)[:, [2, 0]], method="mgs")
