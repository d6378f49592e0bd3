import math

import mpmath
import pytest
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
    ],
)
def test_values(text, value):
    assert term(text)(ROW) == value


@pytest.mark.parametrize("text", ["", "u + 1", "(u)", "u^kappa", "u**2", "abs(u)", "2u", "u^"])
def test_anything_but_a_product_is_refused(text):
    with pytest.raises(InputError, match="not a product of columns and numbers"):
        term(text)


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
