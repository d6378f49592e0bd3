"""The tuned paths of float64 and float32, which only tall matrices take."""

import numpy as np
import pytest
import scipy.linalg

import gserr
from gserr.arithmetic.hardware import floats, strided
from gserr.testing import assert_qr

TALL = 21001


@pytest.mark.parametrize("dtype", ["f8", "f4", "c16", "c8"])
def test_a_block_of_many_leaves_has_the_factors_of_lapack(dtype, rng):
    A = rng.normal(size=(TALL, 5)) + 1j * rng.normal(size=(TALL, 5))
    A = (A if dtype[0] == "c" else A.real).astype(dtype)
    Q, R = gserr.qr(A, block_size=5)
    assert_qr(A, Q, R, orthogonality=30, residual=30)
    expected = scipy.linalg.qr(A.astype(complex), mode="r")[0][:5]
    signs = np.sign(expected.diagonal().real)[:, None]
    np.testing.assert_allclose(R, signs * expected, atol=30 * np.finfo(dtype).eps * R.real.max())


def test_leaves_may_be_singular_or_zero(rng):
    A = np.zeros((TALL, 4))
    A[-50:] = gserr.load("graded:m=50,n=4,kappa=1e15")
    A[:3000, 1] = A[:3000, 2] = 1e-3 * rng.normal(size=3000)
    assert_qr(A, *gserr.qr(A, block_size=4), orthogonality=30, residual=30)


@pytest.mark.parametrize("order", "CF")
def test_exponents_of_long_columns(order):
    A = np.array(np.ones((TALL, 3)) * [3.0, 1e300, 1e-300], order=order)
    expected = np.floor(np.log2([3.0, 1e300, 1e-300]) + np.log2(TALL) / 2) + 1
    np.testing.assert_array_equal(floats.column_exponents(A), expected)


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("rows", [slice(None), slice(3, 9), slice(None, None, -2), slice(4, 5)])
@pytest.mark.parametrize("columns", [slice(None), slice(1, 2), slice(None, None, -1)])
def test_products_of_any_view_agree_with_numpy(order, rows, columns, rng):
    whole = np.array(rng.integers(-9, 9, (12, 4)) + 1j * rng.integers(-9, 9, (12, 4)), order=order)
    for X in whole[rows, columns], whole.real[rows, columns], whole.real.copy(order)[rows, columns]:
        np.testing.assert_array_equal(strided.gram(X), np.triu(X.conj().T @ X))
        Y = whole[rows]
        np.testing.assert_array_equal(strided.product(X, Y, adjoint=True), X.conj().T @ Y)
        np.testing.assert_array_equal(strided.product(X, X.T), X @ X.T)


def test_work_in_place_stays_inside_its_slab_and_refuses_other_layouts():
    X = np.ones((6, 2), order="F")
    strided.times_triangle(X[2:4], np.array([[2.0, 3], [7, 4]]))
    assert X.tolist() == [[1, 1]] * 2 + [[2, 7]] * 2 + [[1, 1]] * 2
    for wrong in np.ones((6, 2)), np.broadcast_to(X, X.shape), X[:1]:
        with pytest.raises(ValueError, match=r"Fortran order|no thin QR"):
            strided.reflect(wrong)
