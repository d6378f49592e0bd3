"""`gserr.load`."""

from __future__ import annotations

import os
from collections.abc import Sequence

from gserr import arithmetic as arithmetics
from gserr.arithmetic import Arithmetic, Matrix
from gserr.matrices.readers import MAX_ENTRIES, ReadOptions
from gserr.matrices.source import Source


def load(
    source: str | os.PathLike[str] | bytes,
    *,
    variable: str | None = None,
    columns: str | Sequence[str | int] | None = None,
    arithmetic: str | Arithmetic | None = None,
    transpose: bool = False,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    index: bool | None = None,
    triangle: str | None = None,
    max_entries: int = MAX_ENTRIES,
) -> Matrix:
    """The matrix in a file, or a gallery matrix such as "hilbert:m=100,n=12", as an array.

    With `arithmetic`, digits go from the file straight to that precision. The other options settle
    what a file leaves open, and `InputWarning` tells what was skipped.
    """
    options = ReadOptions(
        variable, columns, decimal, delimiter, encoding, header, index, triangle, max_entries
    )
    opened = Source(source, options, transpose, "the input")
    fl = None if arithmetic is None else arithmetics.get(arithmetic)
    opened.warn_of_notes(fl)
    return fl.export(opened.matrix(fl)) if fl else opened.table().values
