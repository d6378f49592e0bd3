"""Where the numbers of a text table are: below which titles and header, beside which labels.

A line is skipped only if it cannot be a row of the table. One that could be a damaged row is
kept, so that reading it fails with its line and column.
"""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

from gserr.errors import InputError
from gserr.matrices.readers.quoting import quoted
from gserr.matrices.readers.request import Request
from gserr.matrices.readers.text.dialect import SPACES
from gserr.matrices.readers.text.rows import Line, Row, counts_up, is_dressed, is_label, sampled
from gserr.matrices.readers.text.signatures import PROMPT

_UNNAMED = re.compile(r"|Unnamed: 0(\.\d+)?|\.\.\.1")
_TRUTH = ("true", "false")
_LEAD_IN = re.compile(rf"[=:]\s*$|^\w*>+ |^{PROMPT}")  # "A =", or a prompt
_LABELS = re.compile(r"(label|name|note|comment|remark)s?", re.IGNORECASE)


@dataclass
class Layout:
    start: int  # the first row of data, as a position among the lines
    header: int | None  # the number of its line
    width: int
    names: list[str] | None  # one for each column, labels included
    labels: int  # the number of leading columns that are not data
    declared: int  # how many of these may hold numbers
    words: set[int]  # later columns that hold only words, or nothing


class _Body:
    """What most rows of the table look like."""

    def __init__(self, rows: list[Row], delimiter: str) -> None:
        weights: defaultdict[int, float] = defaultdict(float)
        for row in rows:
            weights[len(row.cells)] += sum(row.numeric) ** 2 / max(len(row.datalike), 1)
        self.width = max(weights, key=weights.__getitem__)
        rows = [row for row in rows if len(row.cells) == self.width and any(row.numeric)]
        counts = [sum(column) for column in zip(*(row.numeric for row in rows), strict=True)]
        most = max(counts)
        self.columns = [j for j, count in enumerate(counts) if 2 * count >= most]
        self.margin = min(next(j for j, cell in enumerate(row.cells) if cell) for row in rows)
        self.labelled = self.columns[0] > self.margin
        self.room = rows[-1].room
        self.spaced, self.last = delimiter == SPACES, rows[-1]

    def aligned_names(self, row: Row) -> list[str] | None:
        """Names that end where the columns beside an index do, as pandas and R print a frame."""
        ends = [word.end() for word in re.finditer(r"\S+", self.last.text)]
        own = {word.end() for word in re.finditer(r"\S+", row.text)}
        if not (self.spaced and len(ends) == self.width > 1 and own >= set(ends[1:])):
            return None
        beside = row.text[: ends[0]].strip() or max(own) > ends[-1]
        if beside or row.datalike[0] or _LEAD_IN.search(row.text):
            return None
        return ["", *(row.text[a:b].strip() for a, b in pairwise(ends))]

    def _has_units(self, row: Row) -> bool:
        """Whether it has units above the numbers, and dashes where there is no unit."""
        cells = {row.cells[j] for j in self.columns if j < len(row.cells)} - set("-\u2013\u2014")
        words = [is_label(cell) and re.search(r"[^\W\d]", cell) for cell in cells if cell]
        unlabelled = self.labelled and not any(row.cells[: self.columns[0]])
        return (bool(words) or unlabelled) and all(words) and not any(row.numeric)

    def resembles(self, row: Row) -> bool:
        """Whether this could be a row with a cell missing or spoilt."""
        if self._has_units(row):
            return False
        if row.opens_with_data or (self.labelled and row.mostly_data):
            return True
        if len(row.cells) != self.width:
            return row.mostly_data and sum(row.numeric) > 1
        return row.mostly_data or (not self.spaced and any(row.numeric[j] for j in self.columns))

    def is_surely_data(self, row: Row) -> bool:
        """Whether not even a header below this row could make it part of a preamble."""
        if len(row.cells) == self.width and all(row.numeric[j] for j in self.columns):
            return True
        if not row.opens_with_data or len(row.datalike) < 2 or self._has_units(row):
            return False
        return not self.spaced or 2 * sum(row.datalike) > len(row.datalike)

    def names(self, row: Row) -> list[str] | None:
        """The row as the names of the columns, if it has about as many cells."""
        cells = row.cells
        if self.spaced and _LEAD_IN.search(row.text):
            return None
        if aligned := self.aligned_names(row):
            return aligned
        if self.spaced and len(cells) == self.width + 1 and cells[0].endswith(":"):
            return cells[1:]  # "Data: y x", in NIST's reference data
        if len(cells) == self.width or self.width < len(cells) <= self.room:
            return cells
        return ["", *cells] if len(cells) == self.width - 1 > 0 else None


def find_layout(
    lines: list[Line], comment: Line | None, delimiter: str, request: Request
) -> Layout:
    """`comment` is the last one above the first line: `numpy.savetxt` puts the header there."""
    sample = [Row.of(line, delimiter) for line in sampled(lines)]
    if not any(any(row.numeric) for row in sample):
        raise _no_numbers(sample, request)
    body = _Body(sample, delimiter)
    above, header = _preamble(lines, body, delimiter, request)
    if header and _lacks_first_numbers(above, header, body):
        del above[above.index(header) + 1 :]
    start = len(above)
    if start == len(lines):
        raise request.error("there is a header, but no row of numbers below it.")
    leading = [Row.of(line, delimiter) for line in lines[start : start + 4]]
    first = leading[0]

    names = (body.names(header) or header.cells) if header else None
    short = header and names and len(header.cells) < len(names) and not body.aligned_names(header)
    if header and short and not _heads_an_index(header, leading, body, request):
        header = names = None
    if above and not header and above[-1].number == first.number - 1:
        _check_title(above[-1], body, request)
    if header:
        request.note(f"Read line {header.number} as the column names.")
    elif comment and request.options.header is not False and not above:
        cells = Row.of((0, comment[1].lstrip().lstrip("#%/!")), delimiter).cells
        if len(cells) == body.width > 1 and all(cell and is_label(cell) for cell in cells):
            names = cells
    if skipped := [row for row in above if row is not header]:
        more = f" and {len(skipped) - 1} more" if len(skipped) > 1 else ""
        text = quoted(skipped[0].text.strip())
        request.note(f"Skipped line {skipped[0].number}{more} above the data: {text}.")

    if names:
        width = len(names)
    elif all(first.numeric) and first.room == len(first.cells):
        width = first.room  # of two ragged rows, the later one is blamed
    else:
        width = body.width
    rows = [first, *(row for row in sample if row.number > first.number and any(row.datalike))]
    columns = _sort_columns(width, names, rows, body, request)
    return Layout(start, header.number if header else None, width, names or None, *columns)


def _lacks_first_numbers(above: list[Row], header: Row, body: _Body) -> bool:
    """Whether the line below the header is a row of the table with all its numbers missing."""
    if header is above[-1] or len(header.cells) < body.width:  # a shorter one may be a title
        return False
    k = above.index(header)
    if k > 0 and above[k - 1].room == header.room > 1:
        return False  # below two headers, pandas writes such a line to name the index
    return above[k + 1].room == body.room and len(above[k + 1].cells) <= body.columns[0]


def _check_title(title: Row, body: _Body, request: Request) -> None:
    """A list of names that does not fit the rows shows that they were cut at the wrong places."""
    cells = title.cells
    if body.spaced or len(cells) < 2 or ", " in title.text or request.options.header is False:
        return
    if all(cell[:1].isalpha() and not cell.endswith(":") for cell in cells):
        ways = "read column 1 as row labels with --index, " * (len(cells) == body.width - 1)
        raise request.error(
            f"the header has {len(cells)} names, but the rows have {body.width} cells. "
            f"Correct the file, {ways}or skip the line with --no-header.",
            title.number,
        )


def _no_numbers(rows: list[Row], request: Request) -> InputError:
    for j, cell in enumerate(rows[-1].cells, 1):
        if cell and not is_label(cell):
            cause = f"{quoted(cell)} is not a finite number in plain notation. Correct the cell."
            return request.error(cause, rows[-1].number, j)
    return request.error(
        f"no rows of numbers: the last line is {quoted(rows[-1].text.strip())}. If that is a row, "
        "name its separator with --delimiter.",
        rows[-1].number,
    )


def _preamble(
    lines: list[Line], body: _Body, delimiter: str, request: Request
) -> tuple[list[Row], Row | None]:
    """The rows above the data, and the header among them."""
    rows: list[Row] = []
    for line in lines:
        rows.append(Row.of(line, delimiter))
        if body.is_surely_data(rows[-1]):
            break
    data = [k for k, row in enumerate(rows[:-1]) if body.resembles(row)] + [len(rows) - 1]
    headers = {k for k in set(range(len(rows))) - set(data) if body.names(rows[k])}
    full = [k for k in headers if len(rows[k].cells) >= body.width - body.labelled]
    wanted = request.options.header
    if wanted is False:
        return rows[: min(data + full)], None
    for k in reversed(range(len(rows) - 1)):
        if body.aligned_names(rows[k]):  # a line below it may name the index
            return rows[: min(i for i in data if i > k)], rows[k]

    # Settings such as "Runs, 4" may stand above a header, but not between it and the data.
    start = min(k for k in data if k > max(full, default=-1))
    run: list[Row] = []
    while start - len(run) - 1 in headers:
        row = rows[start - len(run) - 1]
        if run and (row.number + 1 < run[-1].number or len(row.cells) < len(run[-1].cells)):
            break  # a title
        run.append(row)
    if not full:
        following = [Row.of(line, delimiter) for line in lines[start + 1 : start + 2]]
        short = bool(run) and len(run[0].cells) > 1
        heads = not short if wanted else _is_numeric_header(rows[start], following, body, request)
        if heads:
            return rows[: start + 1], rows[start]

    def merit(row: Row) -> tuple[int, int]:
        """Names differ from one another. Above them come groups, and below them units."""
        distinct = {cell for cell in row.cells if cell and cell[0] not in "([" and cell[-1] != ":"}
        return len(distinct), row.number if body.spaced else -row.number

    return rows[:start], max(run or [rows[k] for k in full], key=merit, default=None)


def _is_numeric_header(row: Row, following: list[Row], body: _Body, request: Request) -> bool:
    """Whether a first row of numbers names the columns, as pandas and R number them."""
    if not following or not body.names(row):
        return False
    cells, second = row.cells[body.margin :] or [""], following[0]
    if len(row.cells) < body.width or not cells[0]:
        numbers = cells[1:] if not cells[0] else cells
        indexed = second.cells[body.margin : body.margin + 1] in (["0"], ["1"])
        if not cells[0] and body.labelled:
            if not counts_up(numbers):
                request.note(f"Line {row.number} has no row label; --no-header reads it as data.")
            return True
        if not cells[0] or row.text.startswith(" "):
            return counts_up(numbers, [0]) or (counts_up(numbers) and indexed and len(numbers) > 1)
    if row.text.count('"') == 2 * len(cells) and second.text.count('"') <= 2 * body.labelled:
        return not re.search("[.,]", "".join(cells))  # some writers quote only decimal commas
    cells = [row.cells[j] for j in body.columns if j < len(row.cells)]
    decimals = all(re.search("[.,]", cell) for cell in second.cells[body.columns[0] :])
    if counts_up(cells, [0]) and len(cells) > 2 and decimals:
        request.note(f"Line {row.number} counts the columns from 0; --no-header reads it as data.")
        return True
    years = counts_up(cells, range(1800, 2200))
    numbered = counts_up(cells) and (decimals or body.labelled)
    if len(cells) > 1 and (years or numbered or (counts_up(cells, [0]) and len(cells) > 2)):
        request.note(f"Read line {row.number} as data; --header reads it as the column names.")
    return False


def _heads_an_index(header: Row, leading: list[Row], body: _Body, request: Request) -> bool:
    """Whether a line with one cell too few is R's header over row names, and not a title."""
    if request.options.index is not None or request.options.header:
        return request.options.index is not False
    in_quotes = header.text.startswith('"')
    if body.labelled or (in_quotes and leading[0].text.startswith('"') and len(header.cells) > 1):
        return True
    generated = all(re.fullmatch(r"[VX]?\d+", cell) for cell in header.cells)
    separated = not body.spaced and len(header.cells) > 1 and ", " not in header.text
    if counts_up([cell for row in leading for cell in row.cells[:1]]):
        if generated or separated or (in_quotes and leading[0].text.startswith('"')):
            return True
    elif not separated and not generated:
        return False
    request.note(f"Line {header.number} has one cell too few; --index reads column 1 as labels.")
    return False


def _sort_columns(
    width: int, names: list[str] | None, rows: list[Row], body: _Body, request: Request
) -> tuple[int, int, set[int]]:
    """The last three fields of a `Layout`."""

    def column(j: int) -> list[str]:
        return [cell for row in rows for cell in row.cells[j : j + 1] if cell]

    index, labels = request.options.index, 0
    while labels < width - 1 and not column(labels) and not (names and names[labels]):
        labels += 1  # the empty margin of a sheet or of a Markdown table
    margin = labels
    if index:
        labels += 1
    elif index is None:
        while names and labels < width - 1 and _UNNAMED.fullmatch(names[labels]):
            if labels > margin and not names[labels]:
                break
            labels += 1
    declared = labels if labels > margin else 0
    while index is not False and labels < width - 1:
        cells = [cell for cell in column(labels) if cell.lower() not in _TRUTH]
        if not any(map(is_label, cells)) or any(map(is_dressed, cells)):
            break
        labels += 1
    if labels >= width:
        raise request.error("no column is left beside the row labels. Leave out --index.")
    if labels > margin:
        which = f"column {labels}" if labels == margin + 1 else f"columns {margin + 1} to {labels}"
        way_back = "; --no-index keeps it" if declared and not index and not body.labelled else ""
        request.note(f"Left out {which} as the index or row labels{way_back}.")
    words = set()
    for j, name in list(enumerate(names or ()))[labels:width]:
        unfilled = not column(j) and width > 1 and (j == 0 or _LABELS.fullmatch(name))
        if unfilled or (len(column(j)) > 1 and all(map(_is_word, column(j)))):
            words.add(j)
    return labels, declared, words


def _is_word(cell: str) -> bool:
    truth = cell.lower() in _TRUTH
    return is_label(cell) and not truth and (cell[0].isalpha() or bool(re.match(r"\d{4}-", cell)))
