"""What was proved about a run, and what its reruns suggest."""

from __future__ import annotations

import math
from collections.abc import Sequence

from gserr.magnitude import Magnitude, log2
from gserr.reports.document import Cell, Document, Tone
from gserr.reports.numbers import number, upper_bound
from gserr.results import Certificate, Report, Reruns

_MOST_COLUMNS = 12  # shown without being asked


def add_outcome(document: Document, report: Report) -> None:
    if report.certificate:
        tone: Tone = "good" if report.outcome == "accurate" else "bad"
        document.paragraph(f"{str(report.outcome).capitalize()}. {outcome_sentence(report)}", tone)
        if report.inner:
            residual = upper_bound(report.certificate.residual)
            document.paragraph(
                f"Proved for this run: ||A - QR|| / ||A|| is at most {residual}. The loss is "
                "measured and not proved, and nothing is proved about the exact factors."
            )
        else:
            document.paragraph(proved_sentence(report.certificate, report.n, report.m))


def loss_name(report: Report) -> str:
    return "||I - Q'MQ||" if report.inner else "||I - Q'Q||"


def outcome_sentence(report: Report) -> str:
    c = report.certificate
    assert c
    if report.inner:
        return (
            f"||I - Q'MQ|| is {number(report.orthogonality.observed)}, where rounding can force "
            f"up to about {number(report.forced_loss)}. QR equals A to within "
            f"{upper_bound(c.residual)}."
        )
    loss, residual = upper_bound(c.orthogonality), upper_bound(c.residual)
    if report.outcome == "accurate":
        return f"Q is orthogonal to within {loss}, and QR equals A to within {residual}."
    if report.outcome == "degraded":
        times = number(max(c.orthogonality, c.residual) / report.unit_roundoff)
        return (
            f"Q is orthogonal to within {loss}, and QR equals A to within {residual}. "
            f"The larger error is {times} times u."
        )
    if c.orthogonality >= c.residual:
        return (
            f"Q is not orthogonal: ||I - Q'Q|| is up to {loss}. The residual is up to {residual}."
        )
    return f"QR does not equal A: the residual is up to {residual}. ||I - Q'Q|| is up to {loss}."


def proved_sentence(c: Certificate, n: int, m: int) -> str:
    """For the leading columns in which Q and R have a digit right."""
    good = [min(_digits([q]), _digits([r])) > 0 for q, r in zip(c.q, c.r, strict=True)]
    count = [*good, False].index(False)
    if not count:
        rank = "A as stored has full rank. No" if c.full_rank else "only the two bounds above. No"
        return f"Proved for this run: {rank} digit of Q is proved to match the exact Q."
    q, r = _digits(c.q[:count]), _digits(c.r[:count])
    right = "Q and R are exact"
    if min(q, r) < math.inf:
        q, r = (x if x < math.inf else min(q, r) for x in (q, r))
        digits = f"{q} digit{'s' * (q > 1)}"
        right = (
            f"Q and R are right to {digits}" if q == r else f"Q is right to {digits} and R to {r}"
        )
    rank = "A as stored has full rank; " * c.full_rank
    if count == min(m, n):
        return f"Proved for this run: {rank}{right}."
    first = f"first {count} of {n} columns" if count > 1 else f"first of {n} columns"
    return (
        f"Proved for this run: {rank}in the {first}, {right}. "
        "The others may be far from the exact factors."
    )


def _digits(bounds: Sequence[Magnitude]) -> float:
    return math.floor(-log2(max(bounds)) * math.log10(2)) if max(bounds) else math.inf


def describe_certificate(c: Certificate, *, everything: bool = False) -> Document:
    errors = {"||I - Q'Q||": c.orthogonality, "||A - QR|| / ||A||": c.residual}
    rows: list[list[Cell]] = [[name, upper_bound(x, 3)] for name, x in errors.items()]
    document = Document().table(["error", "proved to be at most"], rows, "lr")
    if c.full_rank:
        document.paragraph(proved_sentence(c, c.columns, c.columns), "good")
    else:
        covered = f"The proof covers its first {c.columns} column{'s' * (c.columns > 1)}."
        none = "The factors are too far from the exact ones to bound the distance."
        document.paragraph(f"A is not proved to have full rank. {covered if c.columns else none}")
    if not c.columns:
        return document
    shown = range(c.columns)
    if c.columns > _MOST_COLUMNS and not everything:
        worst = (max(shown, key=bounds.__getitem__) for bounds in (c.q, c.r, c.pivots))
        shown = sorted({0, *worst, c.columns - 1})  # type: ignore[assignment]
    rows = [[str(j + 1), *(upper_bound(x[j]) for x in (c.q, c.r, c.pivots))] for j in shown]
    document.heading("Proved distances from the exact factors")
    document.table(["column", "of Q", "of R, relative", "of R's diagonal, relative"], rows, "rrrr")
    if len(rows) < c.columns:
        text = f"These are the first, the worst and the last of {c.columns}; --all shows every one."
        document.paragraph(text, "muted")
    return document


def add_reruns(document: Document, reruns: Reruns) -> None:
    runs = f"{reruns.count} rerun{'s' * (reruns.count > 1)}"
    document.heading(f"{runs} on shuffled rows (evidence, not proof)")
    if reruns.breakdowns < reruns.count:
        errors = {"||I - Q'Q||": reruns.orthogonality, "||A - QR|| / ||A||": reruns.residual}
        rows = [[name, *map(number, vars(spread).values())] for name, spread in errors.items()]
        document.table(["", "least", "median", "greatest"], rows, "lrrr")
    document.paragraph(f"{reruns.breakdowns or 'None'} of them broke down.")
