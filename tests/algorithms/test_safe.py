"""The BCGS2 that repairs itself."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import gserr

HARD = ["hilbert:m=100,n=40", "laeuchli:eta=1e-20", "ones", "stewart", "stewart_extreme"]


@pytest.mark.parametrize("matrix", HARD)
@pytest.mark.parametrize("p", [1, 2, 4])
def test_hard_matrices_come_out_at_rounding_level(matrix, p):
    Q, R = gserr.qr(matrix, block_size=p, method="bcgs2_safe")
    errors = gserr.measure(matrix, Q, R)
    assert max(errors.orthogonality, errors.residual) < 1e-14
    assert (R.diagonal() >= 0).all()
    assert not np.tril(R, -1).any()


@pytest.mark.parametrize("arithmetic", ["float64", "bfloat16", "mpmath"])
def test_on_good_input_it_is_bcgs2_bit_for_bit(arithmetic):
    options = {"blocks": (3, 1, 4), "arithmetic": arithmetic}
    safe = gserr.qr("normal:m=30,n=8", method="bcgs2_safe", **options)
    assert not safe.repairs
    for one, other in zip(safe, gserr.qr("normal:m=30,n=8", **options), strict=True):
        np.testing.assert_array_equal(one, other)


@pytest.mark.parametrize("arithmetic", ["float64", "float32", "mpmath:dps=20"])
def test_a_zero_column_is_replaced_and_recorded(arithmetic, rng):
    A = rng.normal(size=(12, 6)) + 1j * rng.normal(size=(12, 6))
    A[:, 3] = 0
    result = gserr.qr(A, block_size=2, method="bcgs2_safe", arithmetic=arithmetic)
    assert [(r.block, r.replaced_columns) for r in result.repairs] == [(2, (4,))]
    assert result.R[3, 3] == 0
    errors = gserr.measure(A, *result, arithmetic=arithmetic)
    assert (
        max(errors.orthogonality, errors.residual)
        < 10 * 2.0 ** -gserr.arithmetic.get(arithmetic).bits
    )


@given(arrays(float, (7, 6), elements=st.sampled_from([0, 1, -1, 1e-18])), st.integers(1, 6))
def test_no_pattern_of_dependence_defeats_it(A, p):
    Q, R = gserr.qr(A, block_size=p, method="bcgs2_safe")
    assert np.linalg.norm(np.eye(6) - Q.T @ Q) < 1e-14
    assert np.linalg.norm(A - Q @ R) <= 1e-14 * np.linalg.norm(A)


def test_check_does_not_extend_the_theorem_to_repairs():
    repaired = gserr.check("laeuchli:eta=1e-20", block_size=2, method="bcgs2_safe", lemmas=True)
    assert (repaired.verdict, bool(repaired.repairs)) == ("not_guaranteed", True)
    assert repaired.orthogonality.observed < 1e-14
    assert gserr.check("normal", method="bcgs2_safe").verdict == "guaranteed"
