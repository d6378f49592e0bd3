"""The display of MATLAB and Octave, with its common factor and its blocks of columns."""

from __future__ import annotations

import re

from gserr.matrices.readers.quoting import quoted
from gserr.matrices.readers.request import Request
from gserr.matrices.readers.text.dialect import SPACES, is_numeric, split

MARKER = re.compile(
    r"\s*+(?:1\.0+e([-+]\d{1,3}) +\*|Columns? (\d{1,9})(?: (?:through|and) (\d{1,9}))?:?)\s*"
)


def as_table(lines: list[str], request: Request) -> list[str]:
    """The same lines, with the factor applied and the later blocks moved beside the first."""
    table, exponent, rows = list(lines), "", list[int]()  # rows are positions in the table
    columns, filled, started = range(0), 0, False  # of the current block
    for k, line in enumerate([*lines, "Column 0"]):
        marker, cells = MARKER.fullmatch(line), split(line, SPACES)
        is_row = started and bool(cells) and is_numeric(cells[0])
        if marker and marker[1]:
            fits, exponent = not started, f"e{marker[1]}"
        elif marker:
            first, last = int(marker[2]), int(marker[3] or marker[2])
            fits = filled == len(rows) and (k == len(lines) or first == max(columns.stop, 1))
            fits &= bool(columns) or not rows or k == len(lines)
            columns, filled = range(first, last + 1), 0
        elif is_row:
            rows += [k] * (columns.start <= 1)
            fits, filled = filled < len(rows) and len(columns) in (0, len(cells)), filled + 1
        else:
            fits = not (cells and re.search(r"\d", line) and (started or is_numeric(cells[0])))
        if not fits:
            what = quoted(line.strip()) if k < len(lines) else "the end"
            raise request.error(
                f"{what} does not fit the rest of this display. Paste all of it, and nothing else.",
                min(k + 1, len(lines)),
            )
        if k < len(lines) and (marker or is_row):
            table[k], started = "", True
        if is_row:
            table[rows[filled - 1]] += " " + re.sub(r"[\d.]+", rf"\g<0>{exponent}", line)
    request.note("A display keeps few digits. For all of them, use save or mat2str(A, 17).")
    return table
