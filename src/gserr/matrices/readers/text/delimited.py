"""Tables of text: CSV and its relatives, MATLAB's `save -ascii`, the sheets of a workbook."""

from __future__ import annotations

import io
import re
from dataclasses import dataclass, replace

import numpy as np

from gserr.errors import InputError
from gserr.matrices.readers.numerals import Number, NumeralError, load_plain, parse, to_array
from gserr.matrices.readers.quoting import listed, quoted
from gserr.matrices.readers.request import Request, Table
from gserr.matrices.readers.text import ambiguities, coordinates, display, strays
from gserr.matrices.readers.text.charset import Text
from gserr.matrices.readers.text.dialect import (
    SPACES,
    Notation,
    find_delimiter,
    find_notation,
    is_numeric,
    split,
)
from gserr.matrices.readers.text.layout import Layout, find_layout
from gserr.matrices.readers.text.rows import Line, Row, SortedLines, is_label, sampled, sort_lines


def read_sheet(sheet: Table, request: Request) -> Table:
    """The matrix in what `spreadsheets.read_file` returns."""
    assert sheet.names is not None
    request = replace(
        request,
        label=f"{request.label}, sheet {sheet.names[0]}",
        options=replace(request.options, delimiter="\t"),
    )
    return read_delimited(Text(io.BytesIO(sheet.values.tobytes())), request)


def read_delimited(text: Text, request: Request) -> Table:
    found = SortedLines.of(text)
    if any(display.MARKER.fullmatch(x) and x.strip() != "Column 1" for _, x in found.content):
        text = Text(io.BytesIO("\n".join(display.as_table(text.lines(), request)).encode()))
        found = SortedLines.of(text)
    rows = list(found.content)
    if rows and (declared := re.fullmatch(r'"?sep=(.)"?\s*', rows[0][1])):  # Excel's convention
        delimiter, rows = request.options.delimiter or declared[1], rows[1:]
        request = replace(request, options=replace(request.options, delimiter=delimiter))
    if found.comments:
        request.note(f"Skipped {_count([n for n, _ in found.comments], 'comment line')}.")
    if found.remarks:
        request.note(f"Skipped a comment at the end of {_count(found.remarks, 'line')}.")
    if not rows:
        raise request.error("the file has no rows of numbers. Save or download it again.")
    strays.check_positions(sampled(rows), request)
    delimiter = find_delimiter([line for _, line in sampled(rows)], request)
    skipped = _drop_footer(rows, found.blanks, delimiter, request)
    size = ambiguities.take_size_line(rows, found.unseen, delimiter, request)
    if delimiter == ",":
        ambiguities.check_commas(rows, request)
    comment = max((line for line in found.comments if line[0] < rows[0][0]), default=None)
    layout = find_layout(rows, comment, delimiter, request)
    for number, line in rows[: layout.start]:
        if number == layout.header and (
            request.options.header or not strays.fits_by_chance(line, layout.names or ())
        ):
            continue
        skipped.append((number, line))
    del rows[: layout.start]
    if inside := [number for number in found.blanks if rows[0][0] < number < rows[-1][0]]:
        request.note(f"Skipped {_count(inside, 'blank line')} between the rows.")

    names = layout.names and tuple(map(_clean, layout.names[layout.labels :]))
    count = layout.width - layout.labels
    picked = [layout.labels + j for j in request.pick_columns(count, names or None)]
    if request.options.columns is None and layout.names and layout.words:
        picked = [j for j in picked if j not in layout.words]
        left_out = listed([quoted(layout.names[j]) for j in sorted(layout.words)])
        request.note(f"Left out the columns without numbers: {left_out}.")
    m = len(rows) + found.unseen
    request.check_shape((m, len(picked)))
    strays.check_skipped(skipped, m, range(len(picked), layout.width + 1), request)

    sample = [Row.of(line, delimiter) for line in sampled(rows)]
    cells = [(r.number, j + 1, r.cells[j]) for r in sample for j in picked if j < len(r.cells)]
    notation = find_notation(cells, request)
    reader = _Reader(delimiter, notation, layout, picked, rows[0][0], request)
    values = reader.values(text, m, last=rows[-1][0])
    headings = (line for _, line in found.content[:5] if strays.states_type(line))
    values = strays.in_stated_type(values, " ".join(headings), request)
    if request.options.coordinates:
        values = coordinates.assemble(values, size, request)
        return Table(values, None, tuple(request.notes), request.sparse)
    coordinates.note_likeness(values, request)
    ambiguities.note_marks([cell for *_, cell in cells], delimiter, notation, request)
    ambiguities.note_total(sample[-1], layout.labels, request)
    if not layout.labels:
        ambiguities.note_row_numbers(values, [row.cells[0] for row in sample[:2]], request)
    kept = tuple(names[j - layout.labels] or str(j + 1) for j in picked) if names else None
    return Table(values, kept, tuple(request.notes))


def _clean(name: str) -> str:
    return "".join(filter(str.isprintable, " ".join(name.split())))


def _count(numbers: list[int], noun: str) -> str:
    if len(numbers) == 1:
        return f"{noun} {numbers[0]}"
    return f"{len(numbers)} {noun}s (the first is line {numbers[0]})"


def _drop_footer(
    lines: list[Line], blanks: list[int], delimiter: str, request: Request
) -> list[Line]:
    """Take out the prose that follows the table after a blank line."""
    gap = max((number for number in blanks if number < lines[-1][0]), default=0)
    footer = [Row.of(line, delimiter) for line in lines[-10:] if line[0] > gap]
    if len(footer) == len(lines) or lines[-len(footer) - 1][0] > gap:
        return []
    last = Row.of(lines[-len(footer) - 1], delimiter)
    for row in footer:
        prose = not row.mostly_data and not row.datalike[0]
        if not prose or not any(last.numeric) or len(row.cells) == len(last.cells):
            return []
    del lines[-len(footer) :]
    numbers = [row.number for row in footer]
    request.note(f"Skipped {_count(numbers, 'line')} below the data: {quoted(footer[0].text)}.")
    return [(row.number, row.text) for row in footer]


@dataclass
class _Reader:
    delimiter: str
    notation: Notation
    layout: Layout
    picked: list[int]
    first: int  # the number of the first line of data
    request: Request

    def values(self, text: Text, m: int, last: int) -> np.ndarray:
        exact, done = self.request.exact, 0
        values = np.empty((m, len(self.picked)), object if exact else float)
        for piece in text.numbered():
            part = [x for x in sort_lines(*piece, SortedLines()) if self.first <= x[0] <= last]
            block = self._plain(part) if part and not exact else None
            if block is None:
                block = to_array([x for line in part for x in self._row(*line)], exact)
            values = values.astype(np.result_type(values, block), copy=False)
            values[done : done + len(part)] = block.reshape(-1, len(self.picked))
            done += len(part)
        return to_array(values.ravel().tolist(), exact).reshape(values.shape) if exact else values

    def _plain(self, part: list[Line]) -> np.ndarray | None:
        """What `_row` would give, if the lines are simple enough for NumPy."""
        lines, spaced = [line for _, line in part], self.delimiter == SPACES
        if spaced and not all(map(str.isascii, lines)):
            return None
        room = len(split(lines[0], self.delimiter))
        if self.notation.decimal == ",":
            if self.delimiter == ",":
                return None
            lines = [line.replace(".", "\0").replace(",", ".") for line in lines]
        unread: dict[int, set[str]] = {j: set() for j in set(range(room)) - set(self.picked)}
        block = load_plain(lines, None if spaced else self.delimiter, unread)
        if block is None or not block.shape[1] == room >= self.layout.width:
            return None
        for j, cells in unread.items():
            if self._must_be_text(j) and any(is_numeric(cell.strip()) for cell in cells):
                return None
            if j >= self.layout.width and any(map(str.strip, cells)):
                return None
        return block[:, self.picked]

    def _must_be_text(self, j: int) -> bool:
        words = self.layout.words if self.request.options.columns is None else ()
        return self.layout.declared <= j < self.layout.labels or j in words

    def _row(self, number: int, line: str) -> list[Number]:
        cells, width = split(line, self.delimiter), self.layout.width
        filled = max((j for j, cell in enumerate(cells, 1) if cell), default=0)
        needed = width if self.delimiter == SPACES else max(self.picked) + 1
        if filled > width or len(cells) < needed:
            doubtful = self.delimiter == "," and width < 3
            hint = ' If commas are decimal marks, say --decimal ",".'
            raise self.request.error(
                f"{quoted(line.strip())} has {filled} cell{'s' * (filled != 1)}, but the table has "
                f"{width}. Correct the row or remove it.{hint if doubtful else ''}",
                number,
                min(filled, width) + 1,
            )
        for j in (*range(self.layout.labels), *self.layout.words):
            if self._must_be_text(j) and j < len(cells) and is_numeric(cells[j]):
                raise self.request.error(
                    f"{quoted(cells[j])} is a number in a column of text. Correct the column, or "
                    "leave it out with --index or --columns.",
                    number,
                    j + 1,
                )
        numbers = []
        for j in self.picked:
            try:
                numbers.append(
                    parse(self.notation.plain(cells[j], self.request), self.request.exact)
                )
            except NumeralError as error:
                raise self._bad_cell(cells[j], error, number, j) from None
        return numbers

    def _bad_cell(self, cell: str, error: NumeralError, line: int, j: int) -> InputError:
        cause = str(error).replace(quoted(self.notation.plain(cell, self.request)), quoted(cell))
        if "is not a number" in cause and is_numeric(cell):
            mark = "point" if self.notation.decimal == "." else "comma"
            cause = (
                f"{quoted(cell)} is not a number where the decimal mark is a {mark}. "
                "Correct the cell, or name the mark with --decimal."
            )
        elif not cell and self.delimiter == "\t" and not self.request.options.delimiter:
            cause += " If tabs only align the columns, say --delimiter space."
        elif line == self.first and self.layout.width > 1 and cell and is_label(cell):
            ways = ["--columns picks the columns of numbers"]
            ways += ["--index skips row labels"] if j == 0 else []
            ways += ["--header reads a first row as names"] if not self.layout.names else []
            cause += f" ({'; '.join(ways)}.)"
        return self.request.error(cause, line, j + 1)
