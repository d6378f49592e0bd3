"""Matrix Market files: coordinate or array, of any field and symmetry.

`scipy.io.mmread` is not used: it reads 1.5D+03 as 1.5 and cannot keep a file's digits.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from gserr.matrices.readers.assembly import scatter
from gserr.matrices.readers.numerals import load_plain, paired, parse_at, to_array
from gserr.matrices.readers.quoting import quoted
from gserr.matrices.readers.request import Request, Table
from gserr.matrices.readers.text.signatures import find_banner

_NUMBERS_PER_VALUE = {
    "real": 1,
    "double": 1,
    "integer": 1,
    "unsigned-integer": 1,
    "complex": 2,
    "pattern": 0,
}
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")


class _Header(NamedTuple):
    shape: tuple[int, int]
    entries: int
    indices: int  # per entry: 0 in an array, 1 in a sparse vector, 2 in a sparse matrix
    numbers: int  # per entry
    symmetry: str


def _content(lines: list[str]) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(lines, 1):
        if line.lstrip()[:1] not in ("", "%", "#", "`"):
            yield number, line


def _header(banner: str, line: int, size: str, request: Request) -> _Header:
    _, kind, *words = banner.lower().replace("%", " ").split()
    layout, field, symmetry = [*words, *["", "real", "general"][len(words) :]][:3]
    if (
        layout not in ("coordinate", "array")
        or field not in _NUMBERS_PER_VALUE
        or symmetry not in _SYMMETRIES
        or (layout, field) == ("array", "pattern")
    ):
        raise request.error(
            f"{quoted(' '.join(words))} is no kind of Matrix Market file. Write coordinate or "
            f"array; real, integer, complex or pattern; and one of {', '.join(_SYMMETRIES)}."
        )
    sparse, sizes = layout == "coordinate", size.partition("%")[0].split()
    vector = kind == "vector" and len(sizes) == 1 + sparse
    if vector:
        sizes.insert(1, "1")
    if len(sizes) != 2 + sparse or not all(re.fullmatch("[0-9]{1,30}", s) for s in sizes):
        expected = "rows, columns and entries" if sparse else "rows and columns"
        raise request.error(f"expected the numbers of {expected}, not {quoted(size)}.", line)
    m, n = int(sizes[0]), int(sizes[1])
    request.check_shape((m, n))
    if sparse:
        return _Header((m, n), int(sizes[2]), 2 - vector, _NUMBERS_PER_VALUE[field], symmetry)
    stored = {"general": m * n, "skew-symmetric": n * (n - 1) // 2}.get(symmetry, n * (n + 1) // 2)
    return _Header((m, n), stored, 0, _NUMBERS_PER_VALUE[field], symmetry)


def check_size(head: list[str], request: Request) -> None:
    """Refuse a matrix beyond the limit from the start of its file, before the rest is read."""
    if banner := find_banner(head):
        for line, size in _content(head):
            _header(banner, line, size, request)
            return


def read_matrix_market(lines: list[str], request: Request) -> Table:
    banner, content = find_banner(lines), list(_content(lines))
    if not banner or not content:
        raise request.damaged("Matrix Market file", "it has no size line")
    header = _header(banner, *content[0], request)
    (m, n), promised, indices, numbers, symmetry = header
    fields = _fields(content[1:], header, request)

    whole = not indices and len(fields) == m * n  # some writers store both triangles
    if len(fields) != promised and not whole:
        raise request.error(
            f"the header promises {promised} entries, but the file has {len(fields)}. "
            "Download the file again or correct its size line."
        )
    if content[-1][0] == len(lines):
        request.note_open_end()
    if numbers == 0:
        request.note("The file stores only a pattern: each entry was read as 1.")
        values = np.full(promised, Fraction(1) if request.exact else 1.0)
    else:
        values = fields[:, -1] if numbers == 1 else paired(fields[:, -2], fields[:, -1])

    if indices:
        places = fields[:, :indices]
        for k in np.flatnonzero(
            ((places % 1 != 0) | (places < 1) | (places > (m, n)[:indices])).any(axis=1)
        )[:1]:
            line, entry = content[k + 1]
            raise request.error(
                f"{quoted(entry.strip())} is at no position of a {m} x {n} matrix. "
                "Indices are whole numbers that count from 1.",
                line,
            )
        rows = places[:, 0] - 1
        columns = places[:, 1] - 1 if indices == 2 else np.zeros(promised)
    elif symmetry == "general":
        return request.table(values.reshape(n, m).T.copy())
    elif whole:
        columns, rows = np.divmod(np.arange(m * n), m)
    else:
        columns, rows = np.triu_indices(n, k=int(symmetry == "skew-symmetric"))
    return request.table(scatter((m, n), rows, columns, values, request, symmetry))


def _fields(content: list[tuple[int, str]], header: _Header, request: Request) -> np.ndarray:
    """The numbers after the size line, one row for each entry."""
    width = header.indices + header.numbers
    if content and not request.exact:
        plain = load_plain([line for _, line in content], None)
        if plain is not None and plain.shape[1] == width:
            return plain
    numbers = []
    for line, entry in content:
        cells = re.split(r"\s[%#]\s*[^\W\d]", entry)[0].split()
        if len(cells) != width:
            raise request.error(
                f"{quoted(entry.strip())} has {len(cells)} fields, but the header asks for {width} "
                "on each line. Correct the line or the header.",
                line,
            )
        if request.options.decimal == ",":
            cells = [cell.replace(",", ".") for cell in cells]
        numbers += [parse_at(c, request, line, j, real=True) for j, c in enumerate(cells, 1)]
    return to_array(numbers, request.exact).reshape(-1, width)
