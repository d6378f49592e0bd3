"""`assert_qr`."""

import ml_dtypes
import numpy as np
import pytest
import scipy.linalg

import gserr
from gserr.testing import assert_qr


@pytest.mark.parametrize("dtype", ["f8", "f4", "c16"])
@pytest.mark.parametrize("mode", ["economic", "full"])
def test_lapack_passes(dtype, mode, rng):
    A = rng.normal(size=(30, 8)).astype(dtype)
    errors = assert_qr(A, *scipy.linalg.qr(A, mode=mode))
    assert 0 < errors.orthogonality < 30 * np.finfo(dtype).eps


def test_the_worst_pair_of_columns_is_shown():
    A = gserr.load("laeuchli:m=4,n=3,eta=1e-8")
    with pytest.raises(AssertionError, match=r"columns 2 and 3.*\|q2'q3\| = 0.50"):
        assert_qr(A, *gserr.qr(A, method="cgs"))


def test_each_kind_of_fault_fails(rng):
    A = rng.normal(size=(12, 4))
    Q, R = np.linalg.qr(A)
    D = np.array([1, 1, 1 + 1e-9, 1])
    for factors, message in [
        ((Q, R * D), "Worst is column 3"),
        ((Q * D, R / D[:, None]), "length of column 3"),
        ((Q[:, ::-1], R[::-1]), "not upper triangular"),
        ((Q * [1, np.nan, 1, 1], R), "Q, row 1, column 2: nan"),
    ]:
        with pytest.raises(AssertionError, match=message):
            assert_qr(A, *factors)
    assert_qr(A, Q[:, ::-1], R[::-1], triangular=False)


def test_tolerances_are_in_units_of_u(rng):
    A = rng.normal(size=(12, 4)).astype("f4")
    Q, R = gserr.qr(A)
    loss = gserr.measure(A, Q, R).orthogonality / 2.0**-24
    assert_qr(A, Q, R, orthogonality=1.01 * loss)
    with pytest.raises(AssertionError, match="above the tolerance"):
        assert_qr(A, Q, R, orthogonality=0.99 * loss)


def test_bfloat16_factors_are_judged_by_their_own_u(rng):
    A = rng.normal(size=(6, 2))
    assert_qr(
        A, *(X.astype(ml_dtypes.bfloat16) for X in np.linalg.qr(A)), orthogonality=3, residual=3
    )


def test_a_vacuous_default_is_refused(rng):
    A = rng.normal(size=(300, 8)).astype("f2")
    with pytest.raises(gserr.InputError, match="would pass anything"):
        assert_qr(A, *gserr.qr(A))
