"""`qr` and `check` read one list of findings."""

import warnings

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from threadpoolctl import threadpool_limits

import gserr


def warning_of_qr(A, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            gserr.qr(A, **options)
        except gserr.BreakdownError as error:
            return str(error)
    return str(caught[0].message) if caught else None


@settings(max_examples=150)
@given(
    st.integers(2, 9),
    st.integers(1, 4),
    st.integers(0, 20),
    st.sampled_from([1, 1, 2.0**-12, 2.0**-130]),
    st.sampled_from(["float64", "float32", "float16"]),
    st.sampled_from(["householder", "cgs", "cholesky"]),
)
def test_qr_warns_in_the_words_of_check(n, p, digits, scale, arithmetic, local_qr):
    A = scale * gserr.load(f"graded:m={n + 3},n={n},kappa=1e{digits}")
    options = {"block_size": p, "arithmetic": arithmetic, "local_qr": local_qr}
    with threadpool_limits(1):
        warning, report = warning_of_qr(A, **options), gserr.check(A, advise=None, **options)
    said = [report.reason, *report.notes]
    if report.verdict == "breakdown":
        assert warning in report.reason
    elif "meets neither" in report.reason or "lost digits to underflow" in report.reason:
        assert warning.startswith(report.reason)
    elif warning and "local QR" in warning:  # perhaps of a later block than the report names
        assert any("local QR misses" in sentence for sentence in said)
    elif warning and "half its digits" not in warning:
        assert any(warning.startswith(sentence) for sentence in said)
    elif not warning:
        assert not any("meets neither" in sentence for sentence in said)


def test_check_reports_every_cause():
    A = np.vstack([np.ones(6), 2.0**-13 * np.eye(6), np.zeros((60, 6))])
    report = gserr.check(A, block_size=2, arithmetic="float16", advise=None)
    assert report.verdict == "vacuous"
    assert any("meets neither" in note for note in report.notes)
