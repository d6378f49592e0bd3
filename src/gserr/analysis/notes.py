"""The notes that go beside a verdict."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from gserr.analysis.findings import Finding
from gserr.analysis.measured_run import MeasuredRun


def notes(run: MeasuredRun, found: Sequence[Finding]) -> Iterator[str]:
    """What a reader has to know to read the numbers rightly."""
    fl, causes = run.plan.fl, [finding.cause for finding in found]
    for i, finding in enumerate(found):  # the first is the verdict's own reason
        if i and finding.cause not in (*causes[:i], "loss"):
            yield finding.reason
    if run.A is not None and run.source.was_rounded(run.A, fl):
        yield f"A was first rounded to {fl.name}. Errors are measured against the rounded matrix."
    if run.theory.is_complex and run.plan.method.is_bcgs2:
        yield (
            "The paper is about real matrices. As an extension to complex ones, gserr uses "
            "2 sqrt(2) u in place of u in the bounds."
        )
    if run.fl.underflowed and not (run.breakdown or "range" in causes):
        effect = (
            "which the theorems do not allow for"
            if run.underflow_matters
            else "but only by second-order amounts, which the bounds ignore"
        )
        yield f"Some results lost digits to underflow, {effect}."
    if run.errors[0].exceeded and "bound" not in causes:
        yield "Q is less orthogonal than the proof assumes in (2.6), so neither bound is promised."
    if broken := [row for row in run.lemmas if row.hypotheses_met and not row.holds]:
        yield (
            f"THE AUDIT FOUND ({broken[0].equation}) BROKEN in block {broken[0].k} although its "
            "hypotheses hold, so the proof does not cover this run as it stands."
        )
