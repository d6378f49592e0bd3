from fractions import Fraction

import mpmath
import numpy as np
import pytest

import gserr
from gserr.arithmetic import get
from gserr.arithmetic.registry import ARITHMETICS, for_analysis, suited_to


@pytest.mark.parametrize(
    ("name", "bits", "emax", "unit_exponent"),
    [
        ("float64", 53, 1023, -53),
        (" Float32 ", 24, 127, -24),
        ("float16", 11, 15, -11),
        ("bfloat16:rounding=up", 8, 127, -7),
        ("custom", 11, 15, -11),
        ("custom:bits=5, emax=7, rounding=stochastic, seed=1", 5, 7, -4),
        ("mpmath", 169, None, -169),
        ("mpmath:dps=15", 53, None, -53),
        ("mpmath:prec=65536", 65536, None, -65536),
        ("mpmath:prec=70000,max_bits=70000", 70000, None, -70000),
    ],
)
def test_names(name, bits, emax, unit_exponent):
    for fl in (get(name), get(get(name).name), get(get(name))):
        assert (fl.bits, fl.emax, fl.unit_roundoff) == (bits, emax, mpmath.ldexp(1, unit_exponent))


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("flaot32", 'Did you mean "float32"'),
        ("", "unknown arithmetic"),
        ("float64:rounding=up", "takes no settings"),
        ("float16:bits=5", 'unknown float16 setting "bits"'),
        ("float16:rounding=even", "one of nearest, zero, up, down, stochastic"),
        ("float16:seed=-1", "at least 0"),
        ("custom:bits=26", "from 2 to 25"),
        ("custom:emax=481", "from 3 to 480"),
        ("mpmath:50", "key=value"),
        ("mpmath:dps=0", "at least 1"),
        ("mpmath:prec=1", "at least 2"),
        ("mpmath:dps=5,prec=50", "not both"),
        ("mpmath:dps=5,dps=6", "given twice"),
        ("mpmath:fast=no", "true, false"),
        ("mpmath:prec=65537", "limit of 65536.* add ,max_bits=65537"),
        ("mpmath:dps=20000", "66442 bits is above the limit"),
        ("mpmath:dps=1000000000000", "ask for fewer"),
    ],
)
def test_bad_names_say_why(name, message):
    with pytest.raises(gserr.InputError, match=message):
        get(name)


@pytest.mark.parametrize(
    ("entries", "name"),
    [
        ([np.float16(1)], "float16"),
        ([np.complex64(1)], "float32"),
        ([np.float16(1), np.float32(1)], "float32"),
        ([np.float32(1), 1], "float64"),
        ([np.longdouble(1)], "float64"),
        ([Fraction(1, 3)], "float64"),
        ([1.0, mpmath.mpf(1)], "mpmath"),
        ([mpmath.mp.make_mpf(mpmath.libmp.from_int(2**300 - 1))], "mpmath:prec=300"),
    ],
)
def test_data_runs_in_its_own_arithmetic(entries, name):
    assert suited_to(*(np.array([[x]]) for x in entries)).name == name


def test_mpmath_data_follows_a_higher_working_precision():
    with mpmath.workprec(400):
        assert suited_to(np.array([[mpmath.mpf(1)]])).bits == 400


@pytest.mark.parametrize("name", ARITHMETICS)
def test_analysis_holds_the_numbers_exactly(name):
    fl = get(name)
    third = fl.constant(Fraction(1, 3))
    held, stored = (
        Fraction(*map(int, X[0, 0].as_integer_ratio()))
        for X in (for_analysis(fl).round(third), third)
    )
    if name == "decimal":  # no binary format holds 0.3333
        assert abs(held - stored) < Fraction(float(fl.unit_roundoff)) / 2**60
    else:
        assert held == stored


def test_the_highest_precision_delivers():
    A = [[1, 2], [3, 4], [5, 7]]
    errors = gserr.measure(A, *gserr.qr(A, arithmetic="mpmath:prec=65536"))
    assert 0 < errors.orthogonality < mpmath.ldexp(8, -65536)
