import math

import mpmath
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from gserr.errors import InputError
from gserr.experiments.spec.columns import from_text, to_text
from gserr.experiments.spec.formulas import term

ROW = {"u": 0.25, "kappa": 8.0, "loss": 3.0, "residual": None, "m": 0, "method": "cgs"}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("10 u kappa^2", 160),
        ("10*u * kappa^2", 160),
        ("loss / u / kappa", 1.5),
        ("loss/u kappa", 96),
        ("u^0.5", 0.5),
        ("u^-1", 4),
        (1e-300, 1e-300),
        (-2.5, -2.5),
        ("1 / m", math.inf),
        ("method", "cgs"),
        ("2 residual", None),
        ("u -2", -0.5),
        ("-2^2 / u", 16),
        ("/ u", 4),
        ("10 * sqrt(kappa / 2) * u * (1 + kappa**2)", 325),
        ("u^(1/2)", 0.5),
        ("(m + loss) u kappa^2", 48),
        ("kappa - loss - 1 + u", 4.25),
        ("kappa-1", 7),
        ("-kappa^2 + 2^3^2", 448),
        ("2^-loss * -1", -0.125),
        ("max(u, m, 2u) / min(kappa, 2)", 0.25),
        ("log2(kappa) log(1) + log10(1e3)", pytest.approx(3)),
        ("f1(100, 18, 2)", pytest.approx(19732.63962)),
        ("L1(100, 2, 1) / gamma_k(1) / L5(2)", pytest.approx(1131.37085 / 16)),
        ("sqrt(u - 1)", None),
        ("f1(m, 1, 1)", None),
        ("2^(1e9 u)", None),
        ("((kappa^9999)^9999)^9999", None),
    ],
)
def test_values(text, value):
    assert term(text)(ROW) == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "ends too early"),
        ("u^", "ends too early"),
        ("(u", "ends too early"),
        ("u)", "out of place"),
        ("u.real", "out of place"),
        ("1.2.3", "out of place"),
        ("1e9999999", "out of place"),
        ("__import__('os')", "out of place"),
        ("sqr(u)", 'Did you mean "sqrt"'),
        ("f1(3)", "takes 3 or more arguments"),
        ("9^9^9", "exponent has to lie"),
        ("(" * 30 + "u" + ")" * 30, "nested"),
        ("-" * 900 + "u", "nested"),
        ("u + " * 300 + "u", "longer than"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        term(text)


@pytest.mark.parametrize(
    ("text", "symbols"),
    [
        ("10 * sqrt(n) * u * (1 + kappa**2)", "10 √n u (1 + κ(A)²)"),
        ("(m + n)^(1/2) / (u kappa)", "√(m + n) / (u κ(A))"),
        ("u f1(m, n - 1, 1) * 2", "u f₁(m, n − 1, 1) · 2"),
        ("-u^(3/2)", "−u^(3 / 2)"),
    ],
)
def test_legends(text, symbols):
    assert term(text).symbols == symbols


formulas = st.recursive(
    st.sampled_from(["u", "kappa", "loss", "2", "7"]),
    lambda x: st.builds(
        str.format, st.sampled_from(["{} + {}", "({} - {})", "{}*{}", "({})/(1 + ({})**2)"]), x, x
    ),
    max_leaves=8,
)


@given(formulas)
def test_precedence_is_that_of_sympy(text):
    expected = sympy.parse_expr(text, {k: ROW[k] for k in ("u", "kappa", "loss")})
    assert term(text)(ROW) == pytest.approx(float(expected))


def test_products_neither_overflow_nor_underflow():
    tiny = mpmath.mpf(2) ** -4000
    assert term("loss / u")({"loss": 3 * tiny, "u": tiny}) == 3
    assert term("u kappa^2")({"u": 1e-300, "kappa": 1e200}) == pytest.approx(1e100)


def test_the_bound_of_a_term():
    assert term("loss / u").bound() == term("loss_bound / u")
    assert term("loss / u").bound().symbols == "f₁"
    assert term("1 / loss").bound() is None


@given(st.floats(allow_nan=False, allow_subnormal=False))
def test_doubles_survive_storage(x):
    assert from_text("loss", to_text(x)) == x


@given(st.text("'=+-@\t a1", min_size=1))
def test_text_survives_storage_and_is_no_formula(text):
    assert to_text(text)[0] not in "=+-@\t"
    assert from_text("matrix", to_text(text)) == text


def test_numbers_beyond_the_doubles_survive_storage():
    x = mpmath.mpf("1.25e-1200")
    assert from_text("loss", to_text(x)) == x
    assert to_text(math.nan) == ""
