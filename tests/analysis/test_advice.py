"""Following the advice has to help."""

import numpy as np
import pytest

import gserr


def suggestions(report):
    return {s.change: s for s in report.advice.suggestions}


@pytest.mark.parametrize("name", ["hilbert:m=100,n=40", "laeuchli:eta=1e-20"])
@pytest.mark.parametrize("stored", [True, False])
def test_the_advised_arithmetic_gives_a_guarantee_by_3_3(name, stored, tmp_path):
    source = name
    if stored:
        np.save(source := tmp_path / "A.npy", gserr.load(name))
    advice = gserr.check(source, block_size=2).advice
    again = gserr.check(source, block_size=2, arithmetic=advice.arithmetic)
    assert again.verdict == "guaranteed"
    assert all(step.assumption_3_3.holds for step in again.steps)
    for bits, enough in (advice.bits, True), (advice.bits - 1, False):
        steps = gserr.check(source, block_size=2, arithmetic=f"mpmath:prec={bits}").steps
        assert all(step.assumption_3_3.holds for step in steps) == enough


def test_a_guarantee_needs_no_advice():
    assert gserr.check("normal").advice is None


def test_exact_dependence_has_no_arithmetic(rng):
    A = rng.integers(-9, 9, size=(12, 6)).astype(float)
    A[:, 2], A[:, 3] = A[:, 0], A[:, 0] - A[:, 1]
    A[6:, :4] = A[2:6, :4] = 0
    report = gserr.check(A, block_size=2, advise=True)
    assert report.to_dict()["advice"]["arithmetic"] is None
    drop, safe = suggestions(report)["drop_columns"], suggestions(report)["method"]
    assert (drop.value, drop.status) == ((3, 4), "confirmed")
    assert (safe.value, safe.status) == ("bcgs2_safe", "confirmed")
    assert gserr.check("ones:n=6").advice.arithmetic is None


def test_decimals_that_are_dependent_only_before_rounding(tmp_path):
    (path := tmp_path / "A.csv").write_text("0.1,0.2,0.3\n0.7,0.1,0.8\n0.3,0.6,0.9\n")
    report = gserr.check(path, arithmetic="custom:bits=5")
    assert report.advice.arithmetic is None


def test_estimates_are_labelled_until_they_have_been_run():
    estimated, confirmed = (
        gserr.check("laeuchli:eta=1e-20", block_size=2, advise=advise) for advise in (False, True)
    )
    assert {s.status for s in estimated.advice.suggestions} == {"estimate"}
    assert "(estimate)" in str(estimated)
    assert suggestions(confirmed)["arithmetic"].status == "confirmed"
    assert suggestions(confirmed)["block_size"].value == 1
    assert "estimate" not in str(confirmed)


def test_a_suggestion_can_be_refuted():
    report = gserr.check("ones:n=12", block_size=2, method="bcgs", advise=True)
    assert suggestions(report)["method"].status == "refuted"


def test_changes_are_combined_where_one_is_not_enough():
    report = gserr.check("laeuchli:eta=1e-20", block_size=2, method="bcgs", advise=True)
    (both,) = report.advice.suggestions
    assert both.status == "confirmed"
    assert f"--arithmetic {report.advice.arithmetic}" in both.text
    drop = suggestions(gserr.check(np.ones((100, 20), "f2"), advise=True))["drop_columns"]
    assert (drop.status, "float64" in drop.text) == ("confirmed", True)


def test_the_advice_after_a_breakdown_fits_its_cause(rng):
    def changes(A, **options):
        report = gserr.check(A, advise=True, **options)
        assert report.verdict == "breakdown"
        assert {s.status for s in report.advice.suggestions} == {"confirmed"}
        return set(suggestions(report))

    laeuchli, A = np.vstack([np.ones(3), 1e-9 * np.eye(3)]), rng.normal(size=(8, 3))
    assert changes(laeuchli, block_size=3, local_qr="cholesky") == {"local_qr"}
    assert changes(A * [1, 0, 1], local_qr="fast") == {"drop_columns", "method"}
    assert changes(A * [1, 1e-60, 1], arithmetic="float32") == {"arithmetic", "scale_columns"}


def test_a_vacuous_bound_calls_for_smaller_blocks_or_more_bits():
    options = {"arithmetic": "float32", "block_size": 40}
    report = gserr.check("normal:m=20000,n=80", **options)
    assert (report.verdict, report.advice.arithmetic) == ("vacuous", "float64")
    small = gserr.check("normal:m=12,n=8", arithmetic="custom:bits=10", block_size=8, advise=True)
    assert (small.verdict, suggestions(small)["block_size"].status) == ("vacuous", "confirmed")


def test_a_weak_local_qr_is_to_be_replaced():
    report = gserr.check("hilbert:m=60,n=8", block_size=4, local_qr="cgs", advise=True)
    assert [(s.value, s.status) for s in report.advice.suggestions] == [
        ("householder", "confirmed")
    ]


@pytest.mark.parametrize(("scale", "verdict"), [(1e6, "breakdown"), (1e-6, "not_guaranteed")])
def test_data_out_of_range_calls_for_a_wider_one_or_for_scaling(scale, verdict):
    A = scale * np.array([[3, 1], [4, 2], [0, 2]])
    report = gserr.check(A, arithmetic="float16", advise=True)
    assert suggestions(report)["scale_columns"].status == "confirmed"
    assert (report.verdict, report.advice.arithmetic) == (verdict, "float32")
