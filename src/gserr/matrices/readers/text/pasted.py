"""A matrix as a program spells or prints it: [1 2; 3 4], [[1, 2], [3, 4]], {{1, 2}, {3, 4}}."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from gserr.errors import InputError
from gserr.matrices.readers.numerals import SPACED_COMPLEX, NumeralError, parse, to_array
from gserr.matrices.readers.quoting import quoted
from gserr.matrices.readers.request import Request, Table
from gserr.matrices.readers.text.signatures import OPENING, without_comments

_CLOSING = re.compile(r"(?:\s*,\s*(?:dtype|shape)=(?:\([\d, ]*\)|[\w.'\"]+))*\s*\)")
# NumPy pads 1+2j to "1. +2.j", which in MATLAB would be two entries.
_PADDED = r"[-+]?\d+\.\d*(?:e[-+]\d+)?[ ]+[-+]\d+\.\d*(?:e[-+]\d+)?j"
_TOKEN = re.compile(
    rf"\.\.\.[ \t]*\n|[\[\]{{}},;\n]|{_PADDED}|{SPACED_COMPLEX}|\([^()\n]*\)|[^\s\[\]{{}},;]+"
)
_ELLIPSES = ("...", "\u2026")

Row = list[re.Match[str]]


def read_pasted(lines: list[str], request: Request) -> Table:
    text = without_comments(lines)
    source = _Source(text if OPENING.match(text) else f"[{text}]", request)
    matrices = source.statements()
    shapes = {name: (len(rows), len(rows[0]) if rows else 0) for name, rows in matrices.items()}
    name = request.choose(shapes)
    request.check_shape(shapes[name])
    return request.table(source.values(matrices[name]).reshape(shapes[name]))


@dataclass
class _Source:
    text: str
    request: Request

    def error(self, cause: str, position: int, column: int | None = None) -> InputError:
        return self.request.error(cause, self.text.count("\n", 0, position) + 1, column)

    def statements(self) -> dict[str, list[Row]]:
        matrices: dict[str, list[Row]] = {}
        position = 0
        while opening := OPENING.match(self.text, position):
            rows, position, nested = self._literal(opening.end())
            name = opening[1] or ""
            if opening[2]:
                closing = _CLOSING.match(self.text, position)
                if not closing or not re.search(r"(?i)(array|matrix|tensor)\(", opening[2]):
                    position = opening.start(2)
                    break
                position = closing.end()
                if not nested:  # a flat list in Python has one dimension
                    rows = [[entry] for row in rows for entry in row]
            if name in matrices and (name or nested or len(rows) != 1):
                raise self.error("a second matrix starts here. Keep one.", opening.end())
            matrices.setdefault(name, []).extend(rows)  # rows printed one by one: [1, 2] [3, 4]
        if rest := self.text[position:].lstrip("; \t\n"):
            raise self.error(
                f"{quoted(rest.strip())} is no plain matrix, and expressions are not evaluated. "
                "Keep only the brackets and the numbers.",
                len(self.text) - len(rest),
            )
        return matrices

    def _literal(self, start: int) -> tuple[list[Row], int, bool]:
        """The rows between a bracket and its partner, their end, and whether they had brackets."""
        rows: list[Row] = [[]]
        depth, nested, previous = 0, False, ""
        for match in _TOKEN.finditer(self.text, start):
            token, place = match[0], match.start()
            if token in ("[", "{"):
                depth += 1
                if depth > 2 or (depth == 2 and not nested and any(rows)):
                    raise self.error("the brackets nest too deep for a matrix.", place)
                nested |= depth == 2
            elif token in ("]", "}"):
                depth -= 1
                if depth == 0:
                    return [row for row in rows if row], match.end(), nested
                if not rows[-1]:
                    raise self.error("the row is empty. Fill it or remove it.", place)
                rows.append([])
            elif token == ",":
                if previous in (",", "[", "{", ";"):
                    cause = "the cell is empty. Fill it or remove the row."
                    raise self.error(cause, place, len(rows[-1]) + 1)
            elif token == ";" and depth == 2:
                raise self.error("blocks are not joined. Write the matrix row by row.", place)
            elif token in (";", "\n"):
                rows += [] if nested else [[]]
            elif nested or not token.endswith("\n"):  # MATLAB continues a row after ...
                if nested and depth == 1:
                    raise self._stray(match, None)
                rows[-1].append(match)
            previous = token
        raise self.error("this bracket is never closed. Paste the whole matrix.", start)

    def _stray(self, entry: re.Match[str], column: int | None) -> InputError:
        if entry[0].startswith(_ELLIPSES):
            cause = '"..." stands for entries that were not printed. Save the matrix to a file.'
        else:
            cause = f"{quoted(entry[0])} is outside the brackets of a row. Move or remove it."
        return self.error(cause, entry.start(), column)

    def values(self, rows: list[Row]) -> np.ndarray:
        numbers = []
        for row in rows:
            for j, entry in enumerate(row, 1):
                if entry[0].startswith(_ELLIPSES):
                    raise self._stray(entry, j)
                try:
                    numbers.append(parse(entry[0].replace("*^", "e"), self.request.exact))
                except NumeralError as error:
                    raise self.error(str(error), entry.start(), j) from None
            if len(row) != len(rows[0]):
                cause = f"this row has {len(row)} entries, the first has {len(rows[0])}."
                raise self.error(f"{cause} Make them equal.", row[0].start())
        return to_array(numbers, self.request.exact)
