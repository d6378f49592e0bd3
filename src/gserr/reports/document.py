"""Headings, paragraphs and tables, written once and rendered as text, HTML or LaTeX.

Every string is plain text. Each renderer escapes it, so a name from a user's file stays a name.
"""

from __future__ import annotations

import html
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, Self

from gserr.reports.latex import escape_latex

Tone = Literal["plain", "good", "bad", "muted", "heading"]


@dataclass(frozen=True)
class Text:
    """A paragraph, or a cell with a tone. `verbatim` keeps its lines, as for a formula.

    `numbers` marks gserr's own figures and formulas, whose exponents LaTeX is to raise.
    """

    text: str
    tone: Tone = "plain"
    verbatim: bool = False
    attached: bool = False
    numbers: bool = False


Cell = str | Text


@dataclass(frozen=True)
class Table:
    """`align` has an "l" or an "r" for each column. The rest are "l"."""

    header: Sequence[Cell]
    rows: Sequence[Sequence[Cell]]
    align: str = ""

    @property
    def sides(self) -> str:
        return self.align.ljust(len(self.header), "l")

    @property
    def cells(self) -> list[list[Text]]:
        """The header, then the rows."""
        head = [replace(_as_text(title), tone="heading") for title in self.header]
        return [head, *([_as_text(cell) for cell in row] for row in self.rows)]


@dataclass
class Document:
    parts: list[Text | Table] = field(default_factory=list)

    def heading(self, text: str) -> Self:
        return self.paragraph(text, "heading")

    def paragraph(self, text: str, tone: Tone = "plain") -> Self:
        self.parts.append(Text(text, tone))
        return self

    def caption(self, text: str) -> Self:
        """A line that belongs to the table above it."""
        self.parts.append(Text(text, attached=True))
        return self

    def verbatim(self, text: str) -> Self:
        self.parts.append(Text(text, verbatim=True))
        return self

    def table(
        self, header: Sequence[Cell], rows: Sequence[Sequence[Cell]], align: str = ""
    ) -> Self:
        self.parts.append(Table(header, rows, align))
        return self

    def lines(self, width: int = 100) -> Iterator[list[Text]]:
        """The text, each line as pieces with their tones."""
        for i, part in enumerate(self.parts):
            before = self.parts[i - 1]
            headed = isinstance(before, Text) and before.tone == "heading"
            if i and not (headed or (isinstance(part, Text) and part.attached)):
                yield []
            yield from _table_lines(part, width) if isinstance(part, Table) else _wrap(part, width)

    def text(self, width: int = 100) -> str:
        return "\n".join("".join(x.text for x in line).rstrip() for line in self.lines(width))

    def html(self) -> str:
        """A fragment that brings its own style, for notebooks and pages."""
        parts = (_html_table(x) if isinstance(x, Table) else _html_text(x) for x in self.parts)
        return f'<div class="gserr"><style>{_STYLE}</style>\n' + "\n".join(parts) + "\n</div>"

    def latex(self) -> str:
        """Needs the package booktabs."""
        parts = (_latex_table(x) if isinstance(x, Table) else _latex_text(x) for x in self.parts)
        return "\n\n".join(parts) + "\n"


def printable(text: str) -> str:
    """Without control codes, which could take over a terminal."""
    return "".join(c if c.isprintable() or c == "\n" else " " if c.isspace() else "?" for c in text)


def _as_text(cell: Cell) -> Text:
    cell = cell if isinstance(cell, Text) else Text(cell)
    return replace(cell, text=printable(cell.text).replace("\n", " "))


def _wrap(part: Text, width: int, indent: str = "") -> Iterator[list[Text]]:
    for line in printable(part.text).split("\n"):
        hanging = "  " if line.startswith("- ") else indent
        wrapped = textwrap.wrap(
            line, width, subsequent_indent=hanging, break_long_words=False, break_on_hyphens=False
        )
        for piece in [line] if part.verbatim else wrapped or [""]:
            yield [Text(piece, part.tone)]


def _table_lines(table: Table, width: int) -> Iterator[list[Text]]:
    """A last column of prose wraps, if there is room for that."""
    cells = table.cells
    widths = [max(len(row[j].text) for row in cells) for j in range(len(table.header))]
    left = sum(widths[:-1]) + 2 * len(widths[:-1])
    for row in cells:
        line = [
            Text((x.text.rjust if side == "r" else x.text.ljust)(size) + "  ", x.tone)
            for x, side, size in zip(row, table.sides, widths, strict=True)
        ]
        if table.sides[-1] == "r":
            yield [*line[:-1], Text(row[-1].text.rjust(widths[-1]), row[-1].tone)]
            continue
        first, *rest = _wrap(row[-1], width - left if width - left >= 24 else 10**6)
        yield line[:-1] + first
        yield from ([Text(" " * left), *more] for more in rest)


_STYLE = (
    ".gserr table{border-collapse:collapse;margin:.7em 0;font-variant-numeric:tabular-nums}"
    ".gserr th,.gserr td{padding:.2em .8em;border-bottom:1px solid #8884}"
    ".gserr .l{text-align:left!important}.gserr .r{text-align:right!important}"
    ".gserr p{margin:.6em 0;white-space:pre-line}"
    ".gserr .good{color:#00845f}.gserr .bad{color:#d1500a}.gserr p.good,.gserr p.bad"
    "{font-weight:600}.gserr .muted{opacity:.7}.gserr .heading{font-weight:600}"
)


def _html_text(part: Text) -> str:
    tag = "pre" if part.verbatim else "h4" if part.tone == "heading" else "p"
    return f'<{tag} class="{part.tone} tex2jax_ignore">{html.escape(printable(part.text))}</{tag}>'


def _html_table(table: Table) -> str:
    def row(cells: list[Text], tag: str) -> str:
        pairs = zip(cells, table.sides, strict=True)
        items = (f'<{tag} class="{s} {x.tone}">{html.escape(x.text)}</{tag}>' for x, s in pairs)
        return f"<tr>{''.join(items)}</tr>"

    head, *body = table.cells
    rows = "\n".join(row(cells, "td") for cells in body)
    return (
        f'<table class="tex2jax_ignore"><thead>{row(head, "th")}</thead>\n'
        f"<tbody>{rows}</tbody></table>"
    )


_LATEX_LINE = 70  # letters across a page of LaTeX's article class
_LATEX_PROSE = 27  # letters, above which a column may wrap


def _latex_text(part: Text) -> str:
    text = escape_latex(part.text)
    return rf"\paragraph{{{text}}}" if part.tone == "heading" else text


def _latex_table(table: Table) -> str:
    """Columns of prose share the room that the others leave, if the table would be too wide."""
    widths = [max(len(x.text) for x in column) for column in zip(*table.cells, strict=True)]
    prose = sum(width for width in widths if width > _LATEX_PROSE)
    least = 14 * sum(width > _LATEX_PROSE for width in widths)
    room = max(_LATEX_LINE - 3 * len(widths) - sum(widths) + prose, least)

    def cell(x: Text, width: int) -> str:
        text = escape_latex(x.text, numbers=x.numbers)
        if width <= _LATEX_PROSE or prose <= room:
            return text
        share = width / prose * room / _LATEX_LINE
        return rf"\parbox[t]{{{share:.2f}\linewidth}}{{\raggedright\strut {text}\strut}}"

    head, *body = (" & ".join(map(cell, row, widths)) + r" \\" for row in table.cells)
    begin, end = rf"\begin{{tabular}}{{{table.sides}}}", r"\end{tabular}"
    return "\n".join([begin, r"\toprule", head, r"\midrule", *body, r"\bottomrule", end])
