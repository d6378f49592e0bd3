import json
import re
from decimal import Decimal

import numpy as np
import pytest

import gserr
from gserr.cli import run_command


@pytest.fixture
def bounds(capsys):
    def run(line="", status=0):
        assert run_command(["bounds", *line.split()]) == status
        out, err = capsys.readouterr()
        assert not (out if status else err)
        return err or (json.loads(out) if "--json" in line else out)

    return run


def test_without_sizes_it_prints_formulas(bounds):
    assert "f_resid = 2 L1 + 2 L3 + L4 + L5" in bounds()
    data = bounds("--json")
    assert data["formulas"]["L_F"] == {
        "equation": "2.15",
        "text": "L1 + L2 + L3",
        "latex": "L_{1} + L_{2} + L_{3}",
    }
    assert data["values"] is data["orthogonality"]["bound"] is data["vacuous"] is None


def test_some_sizes_go_into_the_formulas(bounds):
    formulas = bounds("--block-size 1 --json")["formulas"]
    assert [formulas[name]["text"] for name in ("L1", "L4", "L5")] == ["m + 4", "2", "1"]


def test_reference_values(bounds):
    data = bounds("--m 10000 --n 100 --block-size 10 --json")
    assert (data["t"], data["k"], data["d1"], data["vacuous"]) == (90, 10, 4, False)
    assert data["values"]["f_sing"] == pytest.approx(18371957.32, rel=1e-9)
    assert data["orthogonality"]["bound"] * 2**53 == pytest.approx(16804333.76, rel=1e-9)
    assert data["residual"]["bound"] * 2**53 == pytest.approx(8017738.755, rel=1e-9)


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("", {}),
        ("--block-size 4 --d1 2.5", {"block_size": 4, "d1": 2.5}),  # the last block is narrower
        ("--block-size 50", {"block_size": 50}),
        ("--block-size 1 --arithmetic float32", {"block_size": 1, "arithmetic": "float32"}),
    ],
)
def test_it_agrees_with_check(bounds, flags, options):
    report = gserr.check(np.random.default_rng(0).standard_normal((30, 13)), **options).to_dict()
    data = bounds(f"--m 30 --n 13 {flags} --json")
    for error in ("orthogonality", "residual"):
        assert data[error]["bound"] == pytest.approx(report[error]["bound"], rel=1e-14, abs=0)


def test_text_rounds_bounds_up_and_limits_down(bounds):
    text = bounds("--m 100 --n 20 --block-size 2")
    printed = dict(re.findall(r"^(\w+) = .*?  +([\d.]+)  \(", text, re.MULTILINE))
    assert printed["f1"] == "19733"  # 19732.6
    assert printed["f2"] == "7877.2"
    assert printed["L_F"] == "1840.8"
    assert printed["f_resid"] == "2491.0"
    assert printed["L1"] == "1131.4"
    assert printed["L3"] == "109.42"  # 109.414
    assert printed["L2"] == "600.00"  # exactly
    assert printed["r2_limit"] == "1.0043"
    assert "u f2 <= 8.8e-13" in text  # 8.745e-13


def test_latex(bounds):
    assert r"f_{1} &= \frac{L_{F}}{\gamma_{k}} \\" in bounds("--latex")
    text = bounds("--m 100 --n 20 --block-size 2 --latex")
    assert r"2.2 \cdot 10^{-12}" in text
    assert text.count("{") == text.count("}")


def test_low_precision_is_called_vacuous(bounds):
    assert "Vacuous" in bounds("--m 100 --n 20 --arithmetic float16")
    assert "Vacuous" not in bounds("--m 100 --n 20 --arithmetic float32")


def test_extreme_sizes_and_precisions(bounds):
    data = bounds(f"--m {10**18} --n {10**18} -p 1 --arithmetic mpmath:prec=4000 --json")
    assert data["t"] == 10**18 - 1
    assert float(Decimal(data["residual"]["bound"]) * 2**4000) == pytest.approx(2e36, rel=1e-6)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("--n 5", "--m 5 or more"),
        ("--m 4 --n 5", "--m 5 or more"),
        ("--m 0", "--m must be"),
        ("--m 5 --n -1", "--n must be"),
        (f"--m {10**400} --n 2", "--m must be"),
        ("--block-size 0", "--block-size must be"),
        ("--m 2.5", "--m"),
        ("--d1 0", "d1"),
        ("--d1 nan", "d1"),
        ("--d1 inf", "d1"),
        ("--arithmetic float65", "float64"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_input_is_one_line_and_status_2(bounds, line, cause):
    message = bounds(line, status=2)
    assert cause in message
    assert message.count("\n") == 1
