"""All the things that a user may hand over as a matrix."""

from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
import sympy

import gserr

ROWS = [[3, 1], [4, 2], [0, 2]]
A = np.array(ROWS, float)


@pytest.mark.parametrize(
    "data",
    [
        ROWS,
        tuple(map(tuple, ROWS)),
        np.array(ROWS, np.uint8),
        np.asfortranarray(A),
        np.repeat(A, 2, axis=1)[:, ::2],
        A.astype(np.longdouble),
        np.ma.masked_array(A),
        scipy.sparse.csr_array(A),
        scipy.sparse.coo_matrix(A),
        pd.DataFrame(ROWS, columns=["x", "y"]),
        pd.DataFrame(ROWS).convert_dtypes(),
        sympy.Matrix(ROWS),
        sympy.Matrix(A),
        [[Fraction(3), Decimal(1)], [4, 2.0], [0, 2]],
    ],
    ids=lambda data: type(data).__name__,
)
def test_every_kind_gives_the_same_factors(data):
    for ours, expected in zip(gserr.qr(data), gserr.qr(A), strict=True):
        assert (type(ours), ours.dtype) == (np.ndarray, float)
        np.testing.assert_array_equal(ours, expected)


def test_mpmath_data_runs_in_mpmath_and_keeps_its_digits():
    assert gserr.qr(mpmath.matrix(ROWS)).arithmetic == "mpmath"
    with mpmath.workdps(90):
        data, root = mpmath.matrix([[mpmath.sqrt(2)], [0]]), mpmath.sqrt(2)
    assert abs(gserr.qr(data).R[0, 0] - root) < 1e-88


def test_sympy_entries_are_evaluated_at_the_working_precision():
    data = sympy.Matrix([[sympy.sqrt(2)], [sympy.I * sympy.sqrt(7)]])
    assert abs(gserr.qr(data, arithmetic="mpmath:dps=80").R[0, 0] - 3) < 1e-79


def test_digits_go_from_a_file_straight_to_mpmath(tmp_path):
    (path := tmp_path / "A.csv").write_text(f"1/3,0.{'1234567890' * 4}\n2,1e-400\n")
    X = gserr.load(path, arithmetic="mpmath:dps=50")
    with mpmath.workdps(50):
        expected = [mpmath.mpf(1) / 3, mpmath.mpf(f"0.{'1234567890' * 4}"), 2, mpmath.mpf("1e-400")]
    assert list(X.flat) == expected


def test_column_names_reach_the_report():
    frame = pd.DataFrame({"age": [1, 2, 4], "twice": [2, 4, 8]})
    assert 'column 2 ("twice")' in str(gserr.check(frame)).replace("\n", " ")


def test_what_a_file_skipped_is_warned_of(tmp_path):
    (path := tmp_path / "A.csv").write_text(",x,y\n1,3,1\n2,4,2\n3,0,2\n")
    with pytest.warns(gserr.InputWarning):
        np.testing.assert_array_equal(gserr.load(path), A)


@pytest.mark.parametrize(
    ("data", "complaint"),
    [
        ([[1, 2], [3, np.nan], [4, 5]], "row 2, column 2: nan"),
        ([[1], [complex(0, np.inf)]], "row 2, column 1"),
        ([[mpmath.inf], [1]], "row 1, column 1"),
        ([[1, 2], [3, "x"]], "row 2, column 2: 'x' is not a number"),
        ([[1], [None]], "row 2, column 1: None"),
        (np.ma.masked_array(A, A == 4), "row 2, column 1"),
        (pd.DataFrame({"x": [1, None]}, dtype="Int64"), "row 2, column 1"),
        (sympy.Matrix([sympy.Symbol("x")]), "x is not a number"),
        ([[1, 2], [3]], "differ in length"),
        (np.ones((2, 3)), "--transpose"),
        (np.ones((0, 3)), "no entries"),
        ([], "no entries"),
        (np.ones((2, 2, 2)), "3 dimensions"),
        (None, "is a NoneType"),
        (scipy.sparse.coo_array((10**9, 10**3)), "limit"),
        ("hilbret:n=4", 'Did you mean "hilbert"'),
        ("missing.csv", "missing.csv"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_bad_data_is_refused_with_its_place(data, complaint):
    with pytest.raises(gserr.InputError, match=complaint):
        gserr.check(data)


def test_entries_whose_sum_overflows_are_fine():
    assert gserr.qr(np.full((4, 1), 8e307)).R[0, 0] == 1.6e308


def test_the_limit_counts_bytes(tmp_path):
    wide, A = "mpmath:prec=60000", np.ones((60000, 24))
    np.save(stored := tmp_path / "A.npy", A)
    sparse = b"%%MatrixMarket matrix coordinate real general\n60000 24 1\n1 1 1\n"
    for source in "normal:m=60000,n=24", A, stored, sparse:
        with pytest.raises(gserr.InputError, match=r"60000 x 24 entries take 10\.2 GiB"):
            gserr.check(source, arithmetic=wide)
    with pytest.raises(gserr.InputError, match="GiB"):
        gserr.qr(A, method="cholesky", gram_arithmetic=wide)
    with pytest.raises(gserr.InputError, match="to 468"):
        gserr.load("normal:m=6,n=6", arithmetic="mpmath:prec=64", max_entries=467)
    assert gserr.load("normal:m=6,n=6", arithmetic="mpmath:prec=64", max_entries=468).size == 36
