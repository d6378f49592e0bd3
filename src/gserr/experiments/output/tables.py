"""An experiment's tables, for the page and for LaTeX."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from functools import partial
from typing import Any

from gserr.experiments.output.expectations import Outcome
from gserr.experiments.output.results import Results
from gserr.experiments.spec.columns import column
from gserr.experiments.spec.formulas import term
from gserr.experiments.spec.selection import select
from gserr.magnitude import decimal, short
from gserr.reports.document import Document

_BOUNDS = {column(name).bound for name in ("loss", "residual")}

# The mathematics of labels and claims, which pdflatex does not know in Unicode.
_SYMBOLS = {
    "‖": r"\|", "′": "'", "−": "-", "×": r"\times", "·": r"\cdot", "√": r"\surd", "…": r"\ldots",
    "≤": r"\le", "≥": r"\ge", "κ": r"\kappa", "η": r"\eta", "γ": r"\gamma", "α": r"\alpha",
}  # fmt: skip
_SCRIPTS = {"^": "[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺ʲⁿ]+", "_": "[₀₁₂₃₄₅₆₇₈₉ᵢⱼₖₓ]+"}


@dataclass(frozen=True)
class TextTable:
    title: str
    header: list[str]
    rows: list[list[str]]

    def latex(self) -> str:
        """A `tabular` for `\\input`, which needs the package booktabs."""
        text = Document().table(self.header, self.rows).latex()
        for sign, letters in _SCRIPTS.items():
            text = re.sub(letters, partial(_script, sign), text)
        return text.translate({ord(c): f"\\ensuremath{{{tex}}}" for c, tex in _SYMBOLS.items()})


def _script(sign: str, run: re.Match[str]) -> str:
    level = unicodedata.normalize("NFKC", run[0]).replace("−", "-")
    return f"\\ensuremath{{{sign}{{{level}}}}}"


def tables_of(results: Results) -> dict[str, TextTable]:
    """By the stem of their file: the spec's own, the printed values, and the expectations."""
    tables = {}
    for table in results.spec.table:
        rows = select(results.joined[table.data], table.where)
        tables[str(table.name)] = TextTable(
            table.title,
            [term(text).symbols for text in table.columns],
            [[_cell(term(x)(row), x in _BOUNDS) for x in table.columns] for row in rows],
        )
    if printed := [x for x in results.outcomes if x.printed is not None]:
        tables["published"] = TextTable(
            "Printed values beside ours",
            ["quantity", "printed", "ours", "expected", "outcome"],
            [[x.claim, f"{x.printed:.5g}", _ours(x), x.tolerance, _word(x)] for x in printed],
        )
    if claims := [x for x in results.outcomes if x.printed is None]:
        tables["expectations"] = TextTable(
            "Expectations",
            ["outcome", "claim", "evidence"],
            [[_word(x), x.claim, x.evidence] for x in claims],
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


def _ours(outcome: Outcome) -> str:
    value = outcome.observed
    if value is None:
        return "none"
    text = f"{value if isinstance(value, int | float) else decimal(value):.5g}"
    return text if outcome.rows == 1 else f"{text} (median of {outcome.rows})"


def _cell(value: Any, is_bound: bool) -> str:
    if value is None or isinstance(value, bool):
        return {None: "-", True: "yes", False: "no"}[value]
    if isinstance(value, str | int):
        return str(value)
    return short(value, "up" if is_bound else "nearest")
