import io

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from gserr.errors import InputError
from gserr.matrices.readers import read


def load(kind, form, values):
    """A 2 x 2 matrix that stores its first column."""
    cards = int(bool(values))
    text = (
        f"title\n{2 + cards} 1 1 {cards}\n{kind} 2 2 2 0\n(3I1) (2I1) {form}\n133\n12\n{values}\n"
    )
    return read(text.encode()).values.tolist()


@pytest.mark.parametrize(
    ("kind", "form", "values", "matrix"),
    [
        ("RUA", "(2D8.1)", "-1.5D+03-2.5-120", [[-1500, 0], [-2.5e-120, 0]]),
        ("RSA", "(2E8.1)", " 1.5E 01 2.5+01", [[15, 25], [25, 0]]),
        ("rza", "(2F4.1)", " 0.0 2.5", [[0, -2.5], [2.5, 0]]),
        ("CHA", "(4F3.0)", " 1. 0. 2. 3.", [[1, 2 - 3j], [2 + 3j, 0]]),
        ("PSA", "", "", [[1, 1], [1, 0]]),
        ("iua", "(2I3)", "  4 -5", [[4, 0], [-5, 0]]),
        ("RUA", "(2F4.2)", " 150 2.5", [[1.5, 0], [2.5, 0]]),  # an implied point
        ("RUA", "(1P2E8.1)", "     1.5  2.5E00", [[0.15, 0], [2.5, 0]]),  # a scale factor
    ],
)
def test_kinds_and_fortran_fields(kind, form, values, matrix):
    assert load(kind, form, values) == matrix


def test_what_scipy_writes():
    A = np.random.default_rng(0).normal(size=(7, 7))
    scipy.io.hb_write(stream := io.StringIO(), scipy.sparse.csc_array(A))
    assert np.array_equal(read(stream.getvalue().encode()).values, A)


def test_refusals():
    with pytest.raises(InputError, match="finite elements"):
        load("RSE", "(2F4.1)", " 1.0 2.5")
    with pytest.raises(InputError, match="line 7, column 2"):
        load("RUA", "(2F4.1)", " 1.0****")
    with pytest.raises(InputError, match="promises 2"):
        load("RUA", "(2F4.1)", " 1.0")
