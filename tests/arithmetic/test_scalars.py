"""Numbers of every type enter every arithmetic with one rounding."""

from decimal import Decimal
from fractions import Fraction

import gmpy2
import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from gserr.arithmetic import get, scalars
from gserr.arithmetic.entries import as_matrix
from gserr.exact import ComplexFraction

NAMES = ["float64", "float32", "float16", "bfloat16", "mpmath:prec=30", "mpmath:prec=30,fast=false"]


def as_mpf(x):
    return mpmath.mp.make_mpf(mpmath.libmp.from_rational(x.numerator, x.denominator, 300))


def as_longdouble(x):
    if np.finfo(np.longdouble).nmant < 63:
        pytest.skip("long double is too short here")
    return np.array([[np.longdouble(x.numerator) / np.longdouble(x.denominator)]])


# Each holds a binary fraction of up to 64 bits exactly.
TYPES = {
    "Fraction": lambda x: [[x]],
    "Decimal": lambda x: [[Decimal(f"{x * 10**200}e-200")]],
    "mpf": lambda x: [[as_mpf(x)]],
    "mpc": lambda x: [[mpmath.mp.make_mpc((mpmath.libmp.fzero, as_mpf(x)._mpf_))]],
    "mpfr": lambda x: [[gmpy2.mpfr(x, 300)]],
    "ComplexFraction": lambda x: [[ComplexFraction(x, Fraction(0))]],
    "sympy.Rational": lambda x: sympy.Matrix([[sympy.Rational(x)]]),
    "sympy.Float": lambda x: sympy.Matrix([[sympy.Rational(x).n(100)]]),
    "longdouble": as_longdouble,
    "clongdouble": lambda x: as_longdouble(x) * 1j,
}


def rounded(fl, data):
    """The one nonzero part of the one entry."""
    return sum(scalars.to_fractions(fl.export(fl.round(as_matrix(data)))[0, 0]))


@pytest.mark.parametrize("kind", TYPES)
@pytest.mark.parametrize("name", NAMES)
def test_numbers_beside_a_tie_go_to_the_nearer_side(name, kind):
    fl = get(name)
    u, nudge = Fraction(1, 2**fl.bits), Fraction(1, 2**63)
    cases = {1 + u + nudge: 1 + 2 * u, 1 + u: 1, 1 + 3 * u - nudge: 1 + 2 * u, 1 + 3 * u: 1 + 4 * u}
    for x, expected in cases.items():
        assert rounded(fl, TYPES[kind](x)) == expected
        assert rounded(fl, TYPES[kind](-x)) == -expected


@pytest.mark.parametrize("dtype", [np.int64, np.uint64, object])
@pytest.mark.parametrize("name", [name for name in NAMES if name != "float16"])
def test_long_integers_beside_a_tie(name, dtype):
    fl = get(name)
    half = 2 ** (62 - fl.bits)
    for x in (2**62 + half + 1, 2**62 + 3 * half - 1):
        assert rounded(fl, np.array([[x]], dtype)) == 2**62 + 2 * half


@pytest.mark.parametrize("kind", [Fraction, as_mpf])
@pytest.mark.parametrize("name", NAMES[:4])
def test_subnormal_numbers_beside_a_tie(name, kind):
    fl = get(name)
    least = Fraction(2) ** (2 - fl.emax - fl.bits)
    for share in (Fraction(1, 2) + Fraction(1, 2**80), Fraction(3, 2) - Fraction(1, 2**80)):
        assert rounded(fl, [[kind(least * share)]]) == least
    assert fl.underflowed


@pytest.mark.parametrize("kind", TYPES)
def test_directed_rounding_sees_digits_beyond_a_double(kind):
    up, down, nudge = get("float16:rounding=up"), get("float16:rounding=down"), Fraction(1, 2**63)
    assert rounded(up, TYPES[kind](1 + nudge)) == 1 + 2.0**-10
    assert rounded(down, TYPES[kind](1 - nudge)) == 1 - 2.0**-11


@pytest.mark.parametrize("name", NAMES[:4])
def test_a_number_below_every_double_is_an_underflow(name):
    fl = get(name)
    assert rounded(fl, [[Fraction(1, 10**400)]]) == 0
    assert fl.underflowed


@given(st.fractions(), st.integers(-2000, 2000), st.integers(2, 300), st.booleans())
def test_multiprecision_rounds_as_mpmath_does(x, exponent, bits, fast):
    x *= Fraction(2) ** exponent
    fl = get(f"mpmath:prec={bits},fast={fast}")
    expected = mpmath.libmp.from_rational(x.numerator, x.denominator, bits, "n")
    assert fl.export(fl.constant(x))[0, 0]._mpf_ == expected


@given(st.fractions(-1000, 1000), st.integers(-1100, 1000))
def test_doubles_are_those_of_python(x, exponent):
    x *= Fraction(2) ** exponent
    assert scalars.to_double(np.array([[x]])) == float(x)


def test_an_irrational_sympy_entry_is_the_nearest_number():
    fl = get("mpmath:prec=500")
    X = fl.round(as_matrix(sympy.Matrix([sympy.sqrt(2)]), bits=fl.bits))
    with mpmath.workprec(500):
        assert fl.export(X)[0, 0] == mpmath.sqrt(2)


def test_odd_doubles_keep_the_layout_and_leave_the_input():
    X = np.array([[1, 2**60 + 1], [ComplexFraction(Fraction(3), Fraction(-(2**60) - 1)), 0.5]]).T
    given = X.tolist()
    assert scalars.to_odd_double(X).tolist() == [[1, 3 - (2**60 + 256) * 1j], [2**60 + 256, 0.5]]
    assert X.tolist() == given


@pytest.mark.parametrize("zero", [-0.0, Decimal("-0"), np.float32(-0.0), np.longdouble(-0.0)])
def test_a_zero_keeps_its_sign(zero):
    assert np.signbit(get("float16").round(np.array([[zero]], object)))


def test_infinities_and_nan_become_those_of_mpmath():
    X = scalars.to_mpmath(scalars.to_mpfr(np.array([[np.inf, -np.inf, np.nan]]), 60))
    assert str(X.tolist()) == "[[mpf('+inf'), mpf('-inf'), mpf('nan')]]"


@pytest.mark.parametrize(
    ("x", "y", "expected"),
    [
        (2**53 + 1, 2.0**53, True),
        (2**60, 2.0**60, False),
        (Fraction(1, 10), 0.1, True),
        (Decimal("0.5"), 0.5 + 0j, False),
        (mpmath.mpc(1, 1e-30), 1.0, True),
    ],
)
def test_differ_compares_exactly(x, y, expected):
    assert scalars.differ(np.array([[x]]), np.array([[y]])) is expected
