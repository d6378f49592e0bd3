"""Functions 2.1 to 2.5."""

import mpmath
import numpy as np
import pytest
import scipy.linalg
from hypothesis import given
from hypothesis import strategies as st

import gserr
from gserr.algorithms import block_cgs2, block_cgs2_step, block_cgs_step, cgs2, cgs2_step

U = 2.0**-53


def lapack(A):
    Q, R = scipy.linalg.qr(A, mode="economic")
    signs = np.sign(R.diagonal().real)
    return Q * signs, signs[:, None] * R


@given(
    st.lists(st.integers(1, 5), min_size=1, max_size=5),
    st.integers(3, 40),
    st.booleans(),
    st.sampled_from(["householder", "givens", "tsqr", "fast"]),
    st.integers(0, 99),
)
def test_any_blocks_give_the_factors_of_lapack(blocks, extra_rows, is_complex, local_qr, seed):
    rng, shape = np.random.default_rng(seed), (sum(blocks) + extra_rows, sum(blocks))
    A = rng.normal(size=shape) + (1j * rng.normal(size=shape) if is_complex else 0)
    for ours, theirs in zip(block_cgs2(A, blocks, local_qr), lapack(A), strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=0, atol=100 * U * np.linalg.cond(A))


def test_cgs2_is_bcgs2_with_blocks_of_one(rng):
    A = rng.normal(size=(30, 7))
    for one, other in zip(cgs2(A), block_cgs2(A, [1] * 7), strict=True):
        np.testing.assert_array_equal(one, other)


def test_one_step_of_cgs2_by_hand():
    q, r, s = cgs2_step([[1], [0], [0]], [2, 3, 4])
    assert (q.tolist(), r, s.tolist()) == ([0, 0.6, 0.8], 5, [2])
    with pytest.raises(gserr.InputError, match="2 columns"):
        cgs2_step([[1], [0], [0]], np.ones((3, 2)))


def test_the_second_pass_removes_what_the_first_leaves(rng):
    basis = lapack(rng.normal(size=(50, 6)))[0]
    B = basis @ rng.normal(size=(6, 3)) + 1e-10 * rng.normal(size=(50, 3))
    before = B.copy()
    once, twice = block_cgs_step(basis, B), block_cgs2_step(basis, B)
    assert np.linalg.norm(basis.T @ once.Q) > 1e-8
    assert np.linalg.norm(basis.T @ twice.Q) < 10 * U
    for Q, R, S in once, twice:
        assert np.linalg.norm(B - basis @ S - Q @ R) < 10 * U * np.linalg.norm(B)
    np.testing.assert_array_equal(B, before)


def test_the_same_lines_run_in_mpmath(oracle):
    A = gserr.load("hilbert:m=12,n=6", arithmetic="mpmath:dps=60")
    Q, R = block_cgs2(A, (2, 3, 1), fl="mpmath:dps=60")
    assert all(type(x) is mpmath.mpf for x in [*Q.flat, *R.flat])
    assert max(oracle.errors(A, Q, R)) < 1e-59


@pytest.mark.parametrize("local_qr", ["householder", "givens", "tsqr", "fast"])
@pytest.mark.parametrize("arithmetic", ["float64", "float32", "bfloat16", "mpmath:prec=80"])
@pytest.mark.parametrize("matrix", ["m=40,n=4", "m=4,n=4,complex=true"])
def test_stable_local_qrs_do_not_mind_the_condition(local_qr, arithmetic, matrix):
    u = gserr.arithmetic.get(arithmetic).unit_roundoff
    name = f"graded:{matrix},kappa={int(0.05 / u)}"
    Q, R = gserr.qr(name, block_size=4, local_qr=local_qr, arithmetic=arithmetic)
    errors = gserr.measure(name, Q, R, arithmetic=arithmetic)
    assert max(errors.orthogonality, errors.residual) < 20 * u
