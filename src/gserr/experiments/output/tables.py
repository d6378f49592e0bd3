"""An experiment's tables, for the page and for LaTeX."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

from gserr.experiments.output.expectations import Outcome
from gserr.experiments.output.results import Results
from gserr.experiments.spec.columns import column
from gserr.experiments.spec.formulas import term
from gserr.experiments.spec.selection import select
from gserr.magnitude import decimal, short
from gserr.reports.document import Document, Text
from gserr.reports.figures.text import method_title, symbols

_BOUNDS = {column(name).bound for name in ("loss", "residual")}


@dataclass(frozen=True)
class TextTable:
    """`kinds` has an "l" for each column of words, an "r" for numbers, an "m" for a mixture."""

    title: str
    header: list[str]
    rows: list[list[str]]
    kinds: str
    caption: str = ""

    def latex(self) -> str:
        """A `tabular` for `\\input`, which needs the package booktabs."""
        header = [Text(x, numbers=True) for x in self.header]
        rows = [
            [Text(x, numbers=kind != "l") for x, kind in zip(row, self.kinds, strict=True)]
            for row in self.rows
        ]
        return Document().table(header, rows, self.kinds.replace("m", "l")).latex()


def tables_of(results: Results) -> dict[str, TextTable]:
    """By the stem of their file: the spec's own, the printed values, and the expectations."""
    tables = {}
    for table in results.spec.table:
        rows = select(results.joined[table.data], table.where)
        worded = (any(isinstance(term(x)(row), str | bool) for row in rows) for x in table.columns)
        tables[str(table.name)] = TextTable(
            table.title,
            [term(text).symbols for text in table.columns],
            [[_cell(x, term(x)(row)) for x in table.columns] for row in rows],
            "".join("l" if words else "r" for words in worded),
            table.caption,
        )
    if printed := [x for x in results.outcomes if x.printed is not None]:
        tables["published"] = TextTable(
            "Printed values beside ours",
            ["quantity", "printed", "ours", "expected", "outcome"],
            [[x.claim, f"{x.printed:.5g}", _ours(x), x.tolerance, _word(x)] for x in printed],
            "lrrml",
        )
    if claims := [x for x in results.outcomes if x.printed is None]:
        tables["expectations"] = TextTable(
            "Expectations",
            ["outcome", "claim", "evidence"],
            [[_word(x), x.claim, _evidence(x)] for x in claims],
            "llm",
        )
    return tables


def summary(stored: list[Results]) -> Document:
    """For the terminal: one experiment in full, or several in a line each with what failed."""
    document = Document()
    if len(stored) > 1:
        counts = [
            [
                x.spec.name,
                str(len(x.rows)),
                f"{sum(o.held for o in x.outcomes)} of {len(x.outcomes)}",
            ]
            for x in stored
        ]
        document.table(["experiment", "runs", "expectations held"], counts, "lrr")
    for results in stored:
        shown = [x for x in results.outcomes if len(stored) == 1 or not x.held]
        if shown or len(stored) == 1:
            broken = sum(row["breakdown"] for row in results.rows)
            document.heading(f"{results.spec.name}: {len(results.rows)} runs, {broken} broke down")
        if shown:
            document.table(["outcome", "expectation"], [[_word(x), _sentence(x)] for x in shown])
    failed = sum(not x.held for results in stored for x in results.outcomes)
    if failed:
        return document.paragraph(f"{failed} of the expectations failed.", "bad")
    if any(results.outcomes for results in stored):
        document.paragraph("Every expectation held.", "good")
    return document


def _word(outcome: Outcome) -> str:
    return "held" if outcome.held else "FAILED"


def _sentence(outcome: Outcome) -> str:
    printed = "" if outcome.printed is None else f"printed: {outcome.printed:.5g}; "
    return f"{outcome.claim} ({printed}{outcome.evidence})"


def _evidence(outcome: Outcome) -> str:
    """With the term and any method as they are printed, and not as the spec spells them."""
    shown = outcome.value and term(outcome.value).symbols
    text = re.sub(r"(case \d+ \()(\w+)", lambda x: x[1] + method_title(x[2]), outcome.evidence)
    return text.replace(f"; {outcome.value} = ", f"; {shown} = ")


def _ours(outcome: Outcome) -> str:
    value = outcome.observed
    if value is None:
        return "none"
    text = f"{value if isinstance(value, int | float) else decimal(value):.5g}"
    return text if outcome.rows == 1 else f"{text} (median of {outcome.rows})"


def _cell(name: str, value: Any) -> str:
    if value is None or isinstance(value, bool):
        return {None: "-", True: "yes", False: "no"}[value]
    if name in ("method", "local_qr"):
        return method_title(value)
    if name in ("pair", "inequality"):
        return symbols(value)
    if isinstance(value, str | int):
        return str(value)
    return short(value, "up" if name in _BOUNDS else "nearest")
