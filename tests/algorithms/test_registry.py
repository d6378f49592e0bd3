"""Names, roles, and users' own functions."""

import warnings

import mpmath
import numpy as np
import pytest
import scipy.linalg

import gserr
from gserr.algorithms.catalogue import BUILT_IN

ILL = "graded:m=60,n=12,kappa=1e7"


def test_no_name_is_used_twice():
    names = [name for method in BUILT_IN for name in (method.name, *method.aliases)]
    assert len(names) == len(set(names))


def test_each_role_gets_its_own_local_qr():
    calls = []

    def recording(role):
        return lambda B: calls.append(role) or np.linalg.qr(B)

    roles = {role: recording(role) for role in ("first_block", "first_pass", "second_pass")}
    gserr.qr("normal:n=6", block_size=2, local_qr=roles)
    assert calls == ["first_block", *["first_pass", "second_pass"] * 2]


def test_a_strong_first_block_is_what_the_a_variants_add():
    A = gserr.load("normal:m=60,n=12")
    A[:, :4] = gserr.load("graded:m=60,n=4,kappa=1e5")

    def loss(**options):
        with warnings.catch_warnings(action="ignore", category=gserr.OrthogonalityWarning):
            return gserr.measure(A, *gserr.qr(A, block_size=4, **options)).orthogonality

    assert loss(local_qr="cholqr") > 1e-10
    assert loss(local_qr="cholqr", method="bcgs_iro_a") < 2e-15
    assert loss(local_qr="cholqr:first_block=houseqr") < 2e-15


@pytest.mark.parametrize("function", [np.linalg.qr, scipy.linalg.qr])
def test_a_library_function_serves_as_method_and_as_local_qr(function):
    matrix = "normal:m=9,n=4,complex=true"
    expected = gserr.qr(matrix)
    for result in gserr.qr(matrix, method=function), gserr.qr(matrix, local_qr=function):
        np.testing.assert_allclose(result.R, expected.R, atol=1e-14)
        np.testing.assert_allclose(result.Q, expected.Q, atol=1e-14)


def test_a_function_gets_mpmath_numbers_and_their_precision():
    def by_mpmath(A):
        return mpmath.qr(mpmath.matrix(A.tolist()), "skinny")

    (result,) = gserr.compare("hilbert:m=8,n=4", [by_mpmath], arithmetic="mpmath:dps=40")
    assert max(result.orthogonality, result.residual) < 1e-39
    assert mpmath.mp.prec == 53


@pytest.mark.unshuffled
def test_a_registered_method_written_against_the_arithmetic():
    def two_halves(A, blocks, local_qr, fl):
        Q1, R1 = local_qr(A[:, : blocks[0]])
        S = fl.inner(Q1, A[:, blocks[0] :])
        Q2, R2 = local_qr(fl.subtract_product(A[:, blocks[0] :], Q1, S))
        return np.hstack([Q1, Q2]), np.block([[R1, S], [fl.zeros(*S.T.shape, S), R2]])

    gserr.register_method("two_halves", two_halves)
    for arithmetic in "float64", "bfloat16", "mpmath":
        ours, bcgs = gserr.compare(
            "normal:m=12,n=6", ["two_halves", "bcgs"], block_size=3, arithmetic=arithmetic
        )
        assert (ours.orthogonality, ours.syncs) == (bcgs.orthogonality, 3)


@pytest.mark.parametrize(
    ("function", "complaint"),
    [
        (lambda A: None, "two matrices"),
        (lambda A: (A, A), "shapes"),
        (lambda A: (A, np.ones((12, 12))), "not upper triangular"),
    ],
)
def test_a_wrong_result_is_refused(function, complaint):
    with pytest.raises(gserr.InputError, match=complaint):
        gserr.qr(ILL, method=function)


def test_a_failure_inside_a_function_is_a_breakdown():
    with pytest.raises(gserr.BreakdownError, match="block 1"):
        gserr.qr(ILL, local_qr=lambda B: (B, np.linalg.cholesky(-B.T @ B)))


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"method": "bcgs22"}, 'Did you mean "bcgs2"'),
        ({"local_qr": "housholder"}, 'Did you mean "householder"'),
        ({"local_qr": "bcgs"}, "block method"),
        ({"local_qr": "mgs:first=cgs"}, "first_block"),
        ({"blocks": (4, 4)}, "add up to 8"),
        ({"blocks": (12, 0)}, "at least 1"),
        ({"block_size": 2.5}, "whole number"),
        ({"block_size": 2, "blocks": (6, 6)}, "not both"),
    ],
)
def test_bad_options_are_named(options, complaint):
    with pytest.raises(gserr.InputError, match=complaint):
        gserr.qr(ILL, **options)


def test_built_in_names_cannot_be_taken():
    with pytest.raises(gserr.InputError, match="built-in"):
        gserr.register_method("cholqr", np.linalg.qr)
