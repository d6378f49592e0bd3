"""The formulas of `gserr.bounds` on one page, in Markdown or in LaTeX."""

from __future__ import annotations

from gserr.bounds.definitions import DEFINITIONS, as_latex, as_text, short_form
from gserr.bounds.formulas import D1

SYMBOLS = (
    "m is the number of rows, p the largest block width, k the step, "
    "t the number of columns before block k, and u the unit roundoff."
)


def markdown() -> str:
    """The page `bounds/FORMULAS.md`."""
    rows = [
        f"| `{name}` | `{as_text(short_form(name))}` | {d.equation} | {d.meaning} |"
        for name, d in DEFINITIONS.items()
    ]
    typeset = " \\\\\n".join(
        f"{as_latex(name)} &= {as_latex(short_form(name))}" for name in DEFINITIONS
    )
    lines = [
        "# Formula sheet",
        "",
        "Generated from `gserr.bounds` by `python bounds/tools/write_sheet.py`.",
        "",
        SYMBOLS,
        f"The default d1 is {D1}.",
        "",
        "| name | formula | equation | what it is for |",
        "|---|---|---|---|",
        *rows,
        "",
        "```math",
        r"\begin{aligned}",
        typeset,
        r"\end{aligned}",
        "```",
    ]
    return "\n".join(lines) + "\n"
