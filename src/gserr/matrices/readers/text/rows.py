"""The lines of a text table: which of them have content, and what their cells look like."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from gserr.matrices.readers.text.charset import Text
from gserr.matrices.readers.text.dialect import is_missing, is_numeric, split

Line = tuple[int, str]

_KEPT = 32
_BLANK = re.compile(r'(?:[\s,;|]|""(?=[,;\t])|(?<=[,;\t])"")*+')
_COMMENT = re.compile(r"\s*+(?:[#%!]|//|```|[|+: ]*+[-=_]{3}[-=_|+: ]*+$)")
# Without a word, 1 // 2 may be a fraction and 1 % 2 % percentages.
_REMARK = re.compile(
    r"([-+.,;\s\deEdD]++)(?<=\s)(?:[#!]|%(?![^a-zA-Z]*%)|//(?=.*[^\W\d]))(?:\s+\w|[a-z]).*"
)
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t])"(?:[^"]|"")*+$')
# Numbers in a dress that is not read. They are no labels either.
_DRESSED = re.compile(
    r"""[-+]? [$\u20ac\u00a3\u00a5(<>~'] \ ? -? [\d.,]++ \)?  # $5, (5), <5
      | [-+]? [\d.,]++ (\ ?[%$\u20ac-] | \ \w{1,3})           # 5%, 5-, 5 kg
      | [-+]? \d*+ [.,] \d++ [^\d.,]++ \d*+                   # 1.5m, 1.5e
      | [-+]? \d*+ \. \d++ ([eEdD][-+]?\d++)? - \d*+ \. .*    # 1.5-2.5, from Fortran
      | [-+]? (0x[0-9a-fA-F.]++ (p.*)? | \d{1,3} (_\d{3})+)   # 0x1f, 1_000
      | [-+]? ([\d.]++ [*^\u03c0] | \u221a | (sqrt|exp)\() .*  # 2*pi, sqrt(2)
      | [-+]? [\d.,]++ ([;|] [-+]? [\d.,]++)+                 # 1;2""",
    re.VERBOSE,
)


def is_dressed(cell: str) -> bool:
    return is_numeric(cell) or bool(_DRESSED.fullmatch(cell))


def is_label(cell: str) -> bool:
    return not (is_dressed(cell) or is_missing(cell))


def counts_up(cells: Sequence[str], starts: Sequence[int] = (0, 1)) -> bool:
    first = next((k for k in starts if [str(k)] == list(cells[:1])), None)
    return first is not None and list(cells) == list(map(str, range(first, first + len(cells))))


def sampled(lines: Sequence[Line]) -> list[Line]:
    """Lines from the start, the end and in between: fewer, the longer they are."""
    k = min(max(20_000 // (len(lines[len(lines) // 2][1]) + 1), 2), 25)
    if len(lines) <= 3 * k:
        return list(lines)
    return [*lines[:k], *lines[k : -k : (len(lines) - 2 * k) // k], *lines[-k:]]


@dataclass
class Row:
    """A line cut into cells, without the empty ones at its end."""

    number: int
    text: str
    cells: list[str]
    room: int  # the number of cells, with the empty ones

    @classmethod
    def of(cls, line: Line, delimiter: str) -> Row:
        cells = split(line[1], delimiter)
        room = len(cells)
        while cells and not cells[-1]:
            cells.pop()
        return cls(*line, cells, room)

    @cached_property
    def numeric(self) -> list[bool]:
        return [is_numeric(cell) for cell in self.cells]

    @cached_property
    def datalike(self) -> list[bool]:
        """For each cell that is not empty, whether it is a number or stands in for one."""
        return [
            numeric or not is_label(cell) or bool(re.fullmatch(r"[-+.,\d/]+", cell))
            for cell, numeric in zip(self.cells, self.numeric, strict=True)
            if cell
        ]

    @property
    def mostly_data(self) -> bool:
        return 2 * sum(self.datalike) >= len(self.datalike)

    @property
    def opens_with_data(self) -> bool:
        return any(self.datalike[:1]) and self.mostly_data


@dataclass
class SortedLines:
    """Of a long text, `content` has the first and the last lines, and a sample of the rest."""

    content: list[Line] = field(default_factory=list)
    unseen: int = 0  # lines with content that are not in the sample
    comments: list[Line] = field(default_factory=list)
    blanks: list[int] = field(default_factory=list)
    remarks: list[int] = field(default_factory=list)  # lines that end in a comment

    @classmethod
    def of(cls, text: Text) -> SortedLines:
        lines, last, count = cls(), list[Line](), 0
        for piece in text.numbered():
            content = sort_lines(*piece, lines)
            lines.content += content if count < _KEPT else [x for x in content if x[0] % _KEPT == 0]
            last, count = (last + content)[-_KEPT:], count + len(content)
        lines.content = sorted({*lines.content, *last})
        lines.unseen = count - len(lines.content)
        return lines


def sort_lines(first: int, text: list[str], lines: SortedLines) -> list[Line]:
    """Those with content. The others are entered in `lines`."""
    content, resume = [], 0
    for number, line in enumerate(text if text[-1] else text[:-1], first):
        if number <= resume:
            continue
        if not line[:1].isdigit():
            if _BLANK.fullmatch(line):
                lines.blanks.append(number)
                continue
            if _COMMENT.match(line) and not _opens_with_a_cell(line):
                lines.comments.append((number, line))
                continue
        if '"' in line and line.count('"') % 2 and _OPEN_QUOTE.search(line):
            k = number - first
            for last in range(k + 1, min(k + 11, len(text))):  # a line break in a cell
                if text[last].count('"') % 2:
                    if re.match(r'(?:[^"]|"")*+"(?:[,;\t]|$)', text[last]):
                        line, resume = " ".join(text[k : last + 1]), last + first
                    break
        marked = "#" in line or "%" in line or "!" in line or "/" in line
        if marked and (remark := _REMARK.fullmatch(line)) and re.search(r"\d", remark[1]):
            line = remark[1].rstrip()
            lines.remarks.append(number)
        content.append((number, line))
    return content


def _opens_with_a_cell(line: str) -> bool:
    """Whether a leading # or % is part of the table: #DIV/0!, or a column called # or %."""
    first = re.split(r"[\s,;]", line.strip(), maxsplit=1)[0]
    spoilt = first.startswith("#") and first.isupper() and is_missing(first)
    return spoilt or bool(re.match(r"#+[,;]|#{3,}\t|%[,;]", line))
