"""The simulated formats against NumPy, ml_dtypes, gfloat and MPFR, bit for bit."""

import operator
from fractions import Fraction
from functools import reduce

import gfloat
import gmpy2
import ml_dtypes
import numpy as np
import pytest
from gfloat.formats import format_info_bfloat16, format_info_binary16, format_info_ocp_e5m2
from hypothesis import given
from hypothesis import strategies as st

import gserr
from gserr.arithmetic import get

NATIVE = {
    "float16": np.float16,
    "bfloat16": ml_dtypes.bfloat16,
    "custom:bits=3,emax=15": ml_dtypes.float8_e5m2,
    "custom:bits=24,emax=127": np.float32,
}
OPERATIONS = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
}
MODES = {
    "nearest": (gmpy2.RoundToNearest, gfloat.RoundMode.TiesToEven),
    "zero": (gmpy2.RoundToZero, gfloat.RoundMode.TowardZero),
    "up": (gmpy2.RoundUp, gfloat.RoundMode.TowardPositive),
    "down": (gmpy2.RoundDown, gfloat.RoundMode.TowardNegative),
}


def assert_same_bits(found, expected):
    found, expected = (np.array(X, float).ravel() for X in (found, expected))
    np.testing.assert_array_equal(found, expected)
    np.testing.assert_array_equal(np.signbit(found), np.signbit(expected))


def operands(fl, count):
    """Pairs from the whole range: neighbours in size, opposites, subnormal numbers and zeros."""
    rng, low = np.random.default_rng(0), 2 - fl.emax - fl.bits
    first = rng.integers(low, fl.emax - fl.bits + 2, count).clip(low)
    first[::5] = low
    near = (first + rng.integers(-fl.bits - 1, fl.bits + 2, count)).clip(low, first.max())
    exponents = [first, np.where(rng.random(count) < 0.6, near, rng.permutation(first))]
    x, y = np.ldexp(rng.integers(1 - 2**fl.bits, 2**fl.bits, (2, count)).astype(float), exponents)
    y[:20] = x[:20] * rng.choice([-1, 1], 20)
    x[-6:], y[-6:] = [0.0, 0.0, -0.0, -0.0, 0.0, -0.0], [0.0, -0.0, 0.0, -0.0, 1, 1]
    return x[:, None], y[:, None]


def mpfr_context(fl):
    """MPFR with the format's subnormal numbers, and no largest number."""
    mode = MODES[fl.format.rounding][0]
    return gmpy2.context(
        precision=fl.bits, emin=3 - fl.emax - fl.bits, subnormalize=True, round=mode
    )


@pytest.mark.parametrize("name", NATIVE)
def test_operations_agree_with_native_types(name):
    fl = get(name)
    x, y = operands(fl, 20000)
    a, b = x.astype(NATIVE[name]), y.astype(NATIVE[name])
    for operation, function in OPERATIONS.items():
        with np.errstate(all="ignore"):
            expected = function(a, b).astype(float)[:, 0]
        fit = np.isfinite(expected)
        assert_same_bits(getattr(fl, operation)(x[fit], y[fit]), expected[fit])
    assert_same_bits(fl.sqrt(abs(x)), np.sqrt(abs(a)))


@pytest.mark.parametrize("rounding", MODES)
@pytest.mark.parametrize(("bits", "emax"), [(11, 15), (8, 127), (2, 3), (25, 480)])
def test_operations_agree_with_mpfr_in_every_mode(bits, emax, rounding):
    fl = get(f"custom:bits={bits},emax={emax},rounding={rounding}")
    x, y = operands(fl, 1500)
    a, b = (get("mpmath").round(X) for X in (x, y))
    for operation, function in OPERATIONS.items():
        with mpfr_context(fl), np.errstate(all="ignore"):
            expected = function(a, b).astype(float)[:, 0]
        fit = abs(expected) <= fl.format.largest
        assert_same_bits(getattr(fl, operation)(x[fit], y[fit]), expected[fit])
    with mpfr_context(fl):
        assert_same_bits(fl.sqrt(abs(x)), [gmpy2.sqrt(abs(v)) for v in a.flat])


@pytest.mark.parametrize("rounding", MODES)
@pytest.mark.parametrize("info", [format_info_binary16, format_info_bfloat16, format_info_ocp_e5m2])
def test_conversion_agrees_with_gfloat_around_every_number_and_tie(info, rounding):
    fl = get(f"custom:bits={info.precision},emax={info.emax},rounding={rounding}")
    numbers = gfloat.decode_ndarray(info, np.arange(info.code_of_max + 1))
    points = np.r_[numbers[:-1], (numbers[:-1] + numbers[1:]) / 2]
    x = np.r_[points, np.nextafter(points, 0), np.nextafter(points, np.inf)]
    x = np.r_[x, -x][:, None]
    with np.errstate(all="ignore"):
        expected = gfloat.round_ndarray(info, x, MODES[rounding][1])
    assert_same_bits(fl.round(x), expected)
    assert (fl.format.largest, fl.format.smallest_normal) == (info.max, info.smallest_normal)


@pytest.mark.parametrize("name", NATIVE)
def test_the_rounding_inside_sums_agrees_with_native_types(name):
    fl = get(name)
    X = np.hstack(operands(fl, 20000))
    with np.errstate(all="ignore"):
        expected = (X[:, 0].astype(NATIVE[name]) + X[:, 1].astype(NATIVE[name])).astype(float)
    fit = np.isfinite(expected)
    np.testing.assert_array_equal(fl.matmul(X[fit], np.ones((2, 1)))[:, 0], expected[fit])


def pairwise(terms):
    half = 1 << (len(terms) - 1).bit_length() >> 1
    return pairwise(terms[:half]) + pairwise(terms[half:]) if half else terms[0]


@pytest.mark.parametrize("rounding", MODES)
@pytest.mark.parametrize("summation", ["recursive", "pairwise"])
@pytest.mark.parametrize("shape", [(1, 300, 1), (2, 37, 3), (6, 21, 5)])
@pytest.mark.parametrize("terms_at_once", [2**20, 50])
def test_products_are_a_scalar_loop(monkeypatch, rounding, summation, shape, terms_at_once):
    monkeypatch.setattr("gserr.arithmetic.simulated.arithmetic._TERMS_AT_ONCE", terms_at_once)
    fl, rng = get(f"float16:rounding={rounding},summation={summation}"), np.random.default_rng(0)
    X, Y = fl.round(rng.normal(size=shape[:2])), fl.round(rng.normal(size=shape[1:]))
    a, b = (get("mpmath").round(Z) for Z in (X, Y))
    total = pairwise if summation == "pairwise" else lambda terms: reduce(operator.add, terms)
    with mpfr_context(fl):
        expected = [[float(total(row * column)) for column in b.T] for row in a]
    assert fl.matmul(X, Y).tolist() == fl.inner(X.T, Y).tolist() == expected


@pytest.mark.parametrize("rounding", MODES)
def test_complex_inner_products_round_each_real_operation(rounding):
    fl = get(f"bfloat16:rounding={rounding}")
    parts = fl.round(np.random.default_rng(0).normal(size=(4, 40)))
    x, y = (parts[0::2] + 1j * parts[1::2])[:, :, None]
    a, b, c, d = get("mpmath").round(parts)
    with mpfr_context(fl):
        assert fl.inner(x, y) == complex(sum(a * c - -b * d), sum(-b * c + a * d))
        quotient = fl.divide(x, y.real)
        assert_same_bits([quotient.real, quotient.imag], [a / c, b / c])


@pytest.mark.parametrize("rounding", [*MODES, "stochastic"])
def test_the_unit_is_the_largest_relative_error(rounding):
    fl = get(f"bfloat16:rounding={rounding}")
    x = np.random.default_rng(0).uniform(1, 1.02, (20000, 1))
    assert 0.9 < abs(fl.round(x) / x - 1).max() / fl.unit_roundoff <= 1


@pytest.mark.parametrize("below", [1, -3, 2.0**-24 * 5, -(2.0**-24)])
@pytest.mark.parametrize("share", [0, 0.01, 0.5, 0.8])
def test_stochastic_rounding_is_unbiased(below, share):
    above, count = float(np.nextafter(np.float16(below), np.float16(np.inf))), 40000
    fl = get("float16:rounding=stochastic")
    rounded = fl.round(np.full((count, 1), below + share * (above - below)))
    assert np.isin(rounded, [below, above]).all()
    assert (np.signbit(rounded) == (below < 0)).all()
    assert abs((rounded == above).mean() - share) <= 4 * (share * (1 - share) / count) ** 0.5


def test_a_long_sum_stagnates_unless_it_is_stochastic_or_pairwise():
    X, y = np.ones((200, 1000)), np.ones((1000, 1))
    assert (get("bfloat16").matmul(X, y) == 256).all()
    assert (get("bfloat16:summation=pairwise").matmul(X, y) == 1000).all()
    sums = get("bfloat16:rounding=stochastic").matmul(X, y)
    assert 0 < abs(sums.mean() - 1000) < 4 * sums.std() / 200**0.5


def test_the_seed_alone_decides_a_stochastic_run():
    A = np.random.default_rng(0).normal(size=(12, 4))
    name = "float16:rounding=stochastic,seed=3"
    fl = get(name)
    Q, R = gserr.qr(A, arithmetic=fl)
    fl.round(A)
    assert Q.tolist() == gserr.qr(A, arithmetic=fl).Q.tolist()
    assert Q.tolist() != gserr.qr(A, arithmetic=name + "1").Q.tolist()
    loss = gserr.check(A, arithmetic=name, advise=None).orthogonality.observed
    assert loss == gserr.measure(A, Q, R).orthogonality


@given(st.fractions(-60000, 60000), st.integers(-40, 0))
def test_directed_rounding_encloses_a_fraction(x, exponent):
    x *= Fraction(2) ** exponent
    low, high = (get(f"float16:rounding={mode}").constant(x).item() for mode in ("down", "up"))
    assert low == x == high or low < x < high == np.nextafter(np.float16(low), np.float16(np.inf))


def test_overflow_starts_where_ieee_says():
    assert get("float16").constant(65519.99) == 65504
    assert get("float16:rounding=zero").constant(65535.9) == 65504
    for rounding, x in [("nearest", 65520), ("zero", -65536), ("up", 65504.1), ("up", 10**400)]:
        with pytest.raises(gserr.BreakdownError, match=r"overflow.* 65504"):
            get(f"float16:rounding={rounding}").constant(x)


@pytest.mark.parametrize("name", ["float16", "float16:rounding=zero", "float16:summation=pairwise"])
@pytest.mark.parametrize("rows", [1, 40])
def test_overflow_in_the_middle_of_a_sum_is_seen(name, rows):
    with pytest.raises(gserr.BreakdownError, match="overflow"):
        get(name).matmul(np.tile([4e4, 4e4, -4e4], (rows, 1)), np.ones((3, 1)))


def test_only_an_inexact_tiny_result_is_an_underflow():
    fl, x = get("float16"), np.array([[2.0**-12]])
    assert fl.matmul(x, x) == 2.0**-24
    assert not fl.underflowed
    fl.matmul(x, 1.5 * x)
    assert fl.underflowed
    assert not fl.for_run().underflowed


@pytest.mark.parametrize("name", ["float16", "custom:bits=20,emax=40", "float32"])
def test_overflow_and_underflow_reach_the_verdict(name):
    fl, A = get(name), np.array([[1.1, 0.3], [0.7, -1.3], [1.2, 0.1]])

    def check(exponent):
        return gserr.check(A * 2.0**exponent, arithmetic=name, d1=1, advise=None)

    assert check(fl.emax - 1).verdict == check(0).verdict == "guaranteed"
    for huge in (check(fl.emax + 1), check(fl.emax + 0.4)):  # in an entry of A, and in R alone
        assert huge.verdict == "breakdown"
        assert "overflow" in huge.reason
    tiny = check(-fl.emax - 5)
    assert tiny.verdict == "not_guaranteed"
    assert "underflow" in tiny.reason


def test_float16_factors_come_back_as_float16():
    assert gserr.qr(np.eye(3, dtype=np.float16)).Q.dtype == np.float16
    assert gserr.qr(np.eye(3), arithmetic="bfloat16").Q.dtype == np.float64
