import pytest
import sympy

from gserr.bounds import numeric
from gserr.bounds.definitions import DEFINITIONS, as_text, full_form, short_form, specialized


def test_every_value_has_a_definition():
    assert set(DEFINITIONS) == {*numeric.Values._fields, "alpha"}


@pytest.mark.parametrize("name", DEFINITIONS)
def test_a_short_form_unfolds_to_the_formula(name):
    parts = {sympy.Symbol(part): full_form(part) for part in DEFINITIONS[name].parts}
    assert set(parts) <= short_form(name).free_symbols
    assert short_form(name).xreplace(parts) == full_form(name)


def test_text_reads_like_the_paper():
    assert as_text(short_form("f_resid")) == "2 L1 + 2 L3 + L4 + L5"
    assert as_text(short_form("L1")) == "m + 4 if p = 1, else d1 m p^(3/2)"
    assert as_text(specialized(short_form("L1"), {"p": 4, "d1": 0.5})) == "4 m"
