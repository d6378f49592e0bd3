"""Matrix Market files: coordinate or array, of any field and symmetry.

`scipy.io.mmread` is fast, but it reads 1.5D+03 as 1.5 and cannot keep a file's digits. So it gets
only large files, and only lines that were seen to be plain.
"""

from __future__ import annotations

import io
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gserr.matrices.readers.assembly import pattern_values, scatter
from gserr.matrices.readers.numerals import may_underflow, paired, read_numbers
from gserr.matrices.readers.quoting import quoted
from gserr.matrices.readers.request import Request, Table
from gserr.matrices.readers.text.charset import Text
from gserr.matrices.readers.text.signatures import find_banner

_NUMBERS_PER_VALUE = {
    "real": 1,
    "double": 1,
    "integer": 1,
    "unsigned-integer": 1,
    "complex": 2,
    "pattern": 0,
}
_LARGE = 10_000  # entries
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")


class _Header(NamedTuple):
    shape: tuple[int, int]
    entries: int
    indices: int  # per entry: 0 in an array, 1 in a sparse vector, 2 in a sparse matrix
    numbers: int  # per entry
    symmetry: str


def _content(first: int, lines: list[str]) -> list[tuple[int, str]]:
    return [x for x in enumerate(lines, first) if x[1].lstrip()[:1] not in ("", "%", "#", "`")]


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
    request.check_shape((m, n), sparse=sparse)
    if sparse:
        return _Header((m, n), int(sizes[2]), 2 - vector, _NUMBERS_PER_VALUE[field], symmetry)
    stored = {"general": m * n, "skew-symmetric": n * (n - 1) // 2}.get(symmetry, n * (n + 1) // 2)
    return _Header((m, n), stored, 0, _NUMBERS_PER_VALUE[field], symmetry)


def read_header(
    pieces: Iterable[tuple[int, list[str]]], request: Request
) -> tuple[int, _Header] | None:
    """With the number of the size line."""
    banner = None
    for first, lines in pieces:
        banner = banner or find_banner(lines)
        for line, size in _content(first, lines)[:1] if banner else ():
            return line, _header(str(banner), line, size, request)
    return None


def read_matrix_market(text: Text, request: Request) -> Table:
    if not (found := read_header(text.numbered(), request)):
        raise request.damaged("Matrix Market file", "it has no size line")
    line, header = found
    (m, n), promised, indices, numbers, symmetry = header
    plain = numbers == 1 and indices != 1 and _LARGE < promised <= m * n and not request.exact
    entries = _read_plain(text, line, header) if plain else None
    *places, values = entries or _read_lines(text, line, header, request)

    count = len(values)
    if not indices:  # an array is dense, also if it stores one triangle
        request = replace(request, keep_sparse=False)
    if indices and count == promised:
        rows, columns = (*places, np.zeros(count, int))[:2]
    elif not indices and count == m * n:  # some writers store both triangles
        if symmetry == "general":
            return request.table(values.reshape(n, m).T)
        columns, rows = np.divmod(np.arange(count), m)
    elif not indices and symmetry != "general" and count in (promised, n * (n + 1) // 2):
        columns, rows = np.triu_indices(n, k=int(count < n * (n + 1) // 2))
    else:
        raise request.error(
            f"the header promises {promised} entries, but the file has {count}. "
            "Download the file again or correct its size line."
        )
    return request.table(scatter((m, n), rows, columns, values, request, symmetry))


def _read_lines(text: Text, after: int, header: _Header, request: Request) -> list[np.ndarray]:
    """The indices of the entries, from 0, and their values."""
    (m, n), _, indices, numbers, _ = header
    parts = []
    for first, lines in text.numbered():
        content = [line for line in _content(first, lines) if line[0] > after]
        fields = read_numbers(content, indices + numbers, request, real=True)
        places = fields[:, :indices]
        wrong = (places % 1 != 0) | (places < 1) | (places > (m, n)[:indices])
        for line, entry in (content[k] for k in np.flatnonzero(wrong.any(axis=1))[:1]):
            raise request.error(
                f"{quoted(entry.strip())} is at no position of a {m} x {n} matrix. "
                "Indices are whole numbers that count from 1.",
                line,
            )
        if numbers:
            values = fields[:, -1] if numbers == 1 else paired(fields[:, -2], fields[:, -1])
        else:
            values = pattern_values(len(fields), request)
        parts.append([*(places - 1).T.astype(np.min_scalar_type(-max(m, n))), values.copy()])
        if _content(0, lines[-1:]):
            request.note_open_end()
    return [np.concatenate(column) for column in zip(*parts, strict=True)]


def _read_plain(text: Text, after: int, header: _Header) -> list[np.ndarray] | None:
    """The same at the speed of SciPy, or None unless every line is plain."""
    from scipy.io import mmread

    (m, n), promised, indices, *_ = header
    kind, size = ("coordinate", f"{m} {n} {promised}") if indices else ("array", f"{promised} 1")
    top, finished = f"%%MatrixMarket matrix {kind} real general\n{size}\n", []

    def plain_pieces() -> Iterator[bytes]:
        for k, piece in enumerate(text.pieces()):
            body = (piece if k else piece.split("\n", after)[-1]).encode()
            if not _is_plain(np.frombuffer(body, np.uint8), indices + 1):
                return
            yield body if k else top.encode() + body
        finished.append(True)

    with suppress(ValueError, OverflowError):
        A = mmread(_Stream(plain_pieces()))
        entries = [A.row, A.col, A.data] if indices else [A[:, 0]]
        doubtful = not entries[-1].all() and any(map(may_underflow, text.pieces()))
        if finished and np.isfinite(entries[-1]).all() and not doubtful:
            return entries
    return None


def _is_plain(a: np.ndarray, width: int) -> bool:
    """Whether each line of these codes is whole indices and one number such as -1.5e-3."""
    blank, sign, e = a <= 32, (a == ord("-")) | (a == ord("+")), a | 32 == ord("e")
    marks = a[np.flatnonzero((a - ord("0") > 9) ^ sign)]  # blanks, points, e and all that is wrong
    end, space, point = (marks == ord(c) for c in "\n .")
    letter = marks | 32 == ord("e")
    return bool(
        len(a) and a[-1] == ord("\n")
        and np.count_nonzero(blank[1:] > blank[:-1]) == width * np.count_nonzero(end)
        and (end | space | point | letter).all()
        and not (point[:-1] & (point | space)[1:] | letter[:-1] & ~end[1:]).any()
        and not (sign[1:] & ~(blank | e)[:-1] | (sign | e)[:-1] & blank[1:]).any()
    )  # fmt: skip


class _Stream(io.RawIOBase):
    def __init__(self, pieces: Iterator[bytes]) -> None:
        self.pieces = pieces

    def read(self, size: Any = -1) -> bytes:
        return next(self.pieces, b"")  # SciPy takes more than it asked for
