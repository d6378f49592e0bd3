"""The verdict on a run, with its reason, and the notes that go beside it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal, NamedTuple

from gserr.algorithms.plan import ZERO_COLUMN
from gserr.analysis.run import Run
from gserr.magnitude import short
from gserr.results import Verdict

Cause = Literal["breakdown", "size", "method", "local_qr", "assumptions", "range", "bound", "none"]

_ROLES = ("", "the first pass of ", "the second pass of ")


class Judgement(NamedTuple):
    verdict: Verdict
    cause: Cause
    reason: str


def judge(run: Run) -> Judgement:
    """The first verdict that applies."""
    theory, method = run.theory, run.plan.method
    if run.breakdown:
        lost = " (some results underflowed)" if run.fl.underflowed else ""
        return Judgement(
            "breakdown", _cause_of_breakdown(run), f"The run stopped: {run.breakdown}{lost}."
        )
    if not method.is_bcgs2:
        reason = f"The theorems are about BCGS2, so they promise nothing for {method.name}."
        return Judgement("not_guaranteed", "method", reason)
    if theory.vacuous:
        largest = short(max(theory.bounds(theory.s)), "up")
        reason = (
            f"At this size and precision a bound reaches {largest}, and a bound of 1 or more says "
            "nothing, whatever the matrix."
        )
        return Judgement("vacuous", "size", reason)
    for cause, reason in _failed_hypotheses(run):
        return Judgement("not_guaranteed", cause, reason)
    for name, error in zip(("loss of orthogonality", "residual"), run.errors, strict=True):
        if error.exceeded:
            reason = (
                f"THE HYPOTHESES HOLD, YET THE {name.upper()} EXCEEDS ITS BOUND: "
                f"{short(error.observed)} against {short(error.bound, 'up')}. Either d1 = "
                f"{theory.d1:g} is too small for this local QR, or there is a bug."
            )
            return Judgement("violated", "bound", reason)
    met = (
        "Every block meets (3.3) or (3.6)"
        if theory.s > 1
        else "With one block there is only the local QR, and no assumption to meet"
    )
    reason = f"{met}, so to first order in u, Q is orthogonal and QR equals A within the bounds."
    return Judgement("guaranteed", "none", reason)


def _cause_of_breakdown(run: Run) -> Cause:
    assert run.breakdown
    zero_column = run.breakdown.cause == ZERO_COLUMN
    if run.breakdown.cause.startswith("overflow") or (zero_column and run.fl.underflowed):
        return "range"
    return "breakdown" if zero_column or run.plan.roles.trusted else "local_qr"


def _failed_hypotheses(run: Run) -> Iterator[tuple[Cause, str]]:
    theory, limit = run.theory, run.theory.u * run.theory.at(1).L1
    missed = [error for error in run.watch.local_errors if error.observed > limit]
    failing = sorted(
        {step.k for step in run.steps if not step.holds} | {r.block for r in run.watch.repairs}
    )
    if missed and not (failing and failing[0] < missed[0].k):
        k, role, equation, observed = missed[0]
        yield (
            "local_qr",
            f"The local QR is not accurate enough in {_ROLES[role]}{theory.describe(k)}: it leaves "
            f"{short(observed)} in ({equation}), where the theorems need {short(limit, 'up')}.",
        )
    if failing and run.watch.repairs:
        yield (
            "assumptions",
            f"BCGS2 had to be repaired, first in {theory.describe(failing[0])}, and the theorems "
            "do not cover repairs; the observed errors are exact all the same.",
        )
    if failing:
        others = f", the first of {len(failing)} such blocks" if len(failing) > 1 else ""
        yield (
            "assumptions",
            f"Neither (3.3) nor (3.6) holds in {theory.describe(failing[0])}{others}: it is so "
            "nearly dependent, in itself or on the earlier columns, that two passes may not make "
            "it orthogonal.",
        )
    if run.underflow_matters:
        yield (
            "range",
            f"Results lost digits to underflow in {run.fl.name}, which the theorems exclude.",
        )


def notes(run: Run, judgement: Judgement) -> Iterator[str]:
    """What a reader has to know to read the numbers rightly."""
    fl = run.plan.fl
    if run.A is not None and run.source.was_rounded(run.A, fl):
        yield f"A was first rounded to {fl.name}. Errors are measured against the rounded matrix."
    if run.theory.is_complex and run.plan.method.is_bcgs2:
        yield (
            "The paper is about real matrices. As an extension to complex ones, the bounds take "
            "2 sqrt(2) u in place of u."
        )
    if run.fl.underflowed and judgement.cause not in ("range", "breakdown"):
        effect = (
            "which the theorems exclude" if run.underflow_matters else "by second-order amounts"
        )
        yield f"Some results lost digits to underflow, {effect}."
    if 2 * run.plan.m * fl.unit_roundoff >= 1:
        yield (
            f"With this many rows, {fl.name} could make any column look dependent, so only those "
            "are listed that are dependent in double precision too."
        )
    if run.errors[0].exceeded and judgement.verdict != "violated":
        yield "Q is not orthogonal enough for (2.6), so neither bound is promised."
    if broken := [row for row in run.lemmas if row.hypotheses_met and not row.holds]:
        yield (
            f"THE AUDIT FOUND ({broken[0].equation}) BROKEN in block {broken[0].k} although its "
            "hypotheses hold, so the proof does not cover this run as it stands."
        )
