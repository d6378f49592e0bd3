"""The report of `check`."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

from gserr.magnitude import ratio, short
from gserr.names import listed_columns
from gserr.reports.audit import add_audit
from gserr.reports.document import Cell, Document, Text
from gserr.reports.numbers import MISSING, number, quotient
from gserr.results import Inequality, Kappa, Report, StepReport

_MOST_STEPS = 12  # shown without being asked

_TITLES = {
    "guaranteed": "Guaranteed.",
    "not_guaranteed": "Not guaranteed.",
    "vacuous": "Vacuous.",
    "breakdown": "Breakdown.",
    "violated": "VIOLATED.",
}
_STATUS = {"estimate": "estimate", "confirmed": "confirmed", "refuted": "tried, and not enough"}


def describe_report(report: Report, *, everything: bool = False) -> Document:
    """With `everything`, a row for every block and every audited inequality."""
    document = Document().paragraph(f"{_setting(report)}\n{describe_kappa(report.kappa)}".strip())
    if report.orthogonality.observed is not None:
        errors = {"||I - Q'Q||": report.orthogonality, "||A - QR|| / ||A||": report.residual}
        rows: list[list[Cell]] = [
            [
                name,
                Text(e.printed[0], "bad" if e.exceeded else "plain"),
                e.printed[1],
                quotient(e.bound, e.observed),
            ]
            for name, e in errors.items()
        ]
        promised = report.verdict in ("guaranteed", "violated")
        bound = "bound" if promised else "bound (not promised)"
        document.table(["", "observed", bound, "bound / observed"], rows, "lrrr")
    _add_steps(document, report.steps, everything)
    add_audit(document, report, everything)
    _add_remarks(document, report)
    tone = "good" if report.verdict == "guaranteed" else "bad"
    document.paragraph(f"{_TITLES[report.verdict]} {report.reason}", tone)  # type: ignore[arg-type]
    if advice := report.advice:
        lines = [f"- {s.text} ({_STATUS[s.status]})" for s in advice.suggestions]
        estimates = any(s.status == "estimate" for s in advice.suggestions)
        lines += ["--advise confirms estimates by running them."] * estimates
        if advice.remark:
            document.paragraph(advice.remark)
        if lines:
            document.heading("What to change (any one)").paragraph("\n".join(lines))
    return document


def describe_blocks(blocks: Sequence[int]) -> str:
    """Such as "6 blocks of 2" or "3 blocks of 4 and 1 of 2"."""
    runs = [(len(list(run)), width) for width, run in groupby(blocks)]
    if len(runs) > 2:
        return f"{len(blocks)} blocks of {min(blocks)} to {max(blocks)}"
    (count, width), *rest = runs
    return f"{count} block{'s' * (count > 1)} of {width}" + "".join(
        f" and {count} of {width}" for count, width in rest
    )


def describe_kappa(kappa: Kappa) -> str:
    if kappa.plain is None:
        return ""
    text = f"kappa(A) = {number(kappa.plain)}, and {number(kappa.scaled)} with columns scaled"
    return text if kappa.resolved else f"{text} (rough: rounding may hide much larger values)"


def _setting(report: Report) -> str:
    gram = f", Gram matrices in {report.gram_arithmetic}" if report.gram_arithmetic else ""
    source = f"{report.source}: " if report.source else ""
    covered = report.orthogonality.bound is not None
    details = f", local QR {report.local_qr}, d1 = {report.d1:g}" if covered else ""
    return (
        f"{source}{report.m} x {report.n}, {describe_blocks(report.blocks)}\n"
        f"{report.method} in {report.arithmetic} (u = {number(report.unit_roundoff)})"
        f"{gram}{details}"
    )


def _add_steps(document: Document, steps: Sequence[StepReport], everything: bool) -> None:
    if not steps:
        return
    shown = steps if everything or len(steps) <= _MOST_STEPS else _telling(steps)
    rows: list[list[Cell]] = [
        [
            str(step.k),
            f"{step.first_column}" + f"-{step.first_column + step.width - 1}" * (step.width > 1),
            _first_assumption(step),
            _second_assumption(step),
            _recurrence(step.recurrence_3_26),
        ]
        for step in shown
    ]
    header = ["block", "columns", "(3.3) R_kk not near singular", "(3.6) R_2 near I", "(3.26)"]
    document.table(header, rows, "r")
    if len(shown) < len(steps):
        which = (
            "tightest" if all(step.holds for step in steps) else "first failing and the tightest"
        )
        text = f"These are the {which} of {len(steps)} steps; --all shows every one."
        document.paragraph(text, "muted")


def _telling(steps: Sequence[StepReport]) -> list[StepReport]:
    """The first that miss either assumption or both, and the tightest in each."""
    picks = [
        *[step for step in steps if not step.holds][:2],
        *[step for step in steps if not step.assumption_3_3.holds][:1],
        *sorted(steps, key=lambda step: step.assumption_3_3.margin or 0)[:3],
        *sorted(steps, key=lambda step: step.assumption_3_6.margin or 0)[:2],
    ]
    return sorted({step.k: step for step in picks}.values(), key=lambda step: step.k)


def _cell(step: StepReport, inequality: Inequality, text: str) -> Text:
    """A miss is bad news only if the other assumption is missed too."""
    return Text(text, "plain" if inequality.holds else "muted" if step.holds else "bad")


def _first_assumption(step: StepReport) -> Text:
    first = step.assumption_3_3
    if first.holds:
        return _cell(step, first, f"holds by {short(first.margin, 'down')}x")
    return _cell(step, first, f"fails by {short(ratio(first.lhs, first.rhs), 'up')}x")


def _second_assumption(step: StepReport) -> Text:
    second = step.assumption_3_6
    digits = next(
        (d for d in range(4, 17) if number(second.lhs, d) != number(second.rhs, d)), 17
    )  # enough to tell the sides apart
    lhs, rhs = number(second.lhs, digits), number(second.rhs, digits)
    return _cell(
        step, second, f"holds: {lhs} <= {rhs}" if second.holds else f"fails: {lhs} > {rhs}"
    )


def _recurrence(recurrence: Inequality) -> Text:
    if recurrence.holds is None:
        return Text(MISSING)
    return Text("holds") if recurrence.holds else Text("fails", "bad")


def _add_remarks(document: Document, report: Report) -> None:
    if columns := report.dependent_columns:
        document.paragraph(
            f"Dependent on earlier columns, to working precision: "
            f"{listed_columns(columns, report.column_names)}. There Q may be mostly rounding noise."
        )
    if report.repairs:
        rows = [
            [str(r.block), r.action, ", ".join(map(str, r.replaced_columns)) or MISSING]
            for r in report.repairs
        ]
        document.table(["block", "repair", "columns of Q drawn at random"], rows, "r")
    for note in report.notes:
        document.paragraph(note)
