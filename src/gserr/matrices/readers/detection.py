"""Tell the format of a file by its content, and hand it to its reader."""

from __future__ import annotations

import io
import os
import re
from pathlib import Path

from gserr.matrices.readers import matrix_market, numpy_files
from gserr.matrices.readers.numerals import parse_at, to_array
from gserr.matrices.readers.request import ReadOptions, Request, Table


def read(
    source: str | os.PathLike[str] | bytes,
    options: ReadOptions = ReadOptions(),  # noqa: B008 (frozen)
    *,
    exact: bool = False,
    label: str | None = None,
) -> Table:
    """Read the matrix in a file, given by its path or its content."""
    request = Request(
        label or ("input" if isinstance(source, bytes) else str(source)), options, exact
    )
    try:
        data = source if isinstance(source, bytes) else Path(source).read_bytes()
    except OSError as error:
        raise request.error(f"{error.strerror}.") from None
    if data.startswith(b"\x93NUMPY"):
        return numpy_files.read_npy(io.BytesIO(data), request)
    text = data.decode()
    if banner := matrix_market.BANNER.search(text):
        return matrix_market.read_matrix_market(text, banner[0], request)
    rows = [
        to_array(
            [
                parse_at(c, request, i, j)
                for j, c in enumerate(re.split(r"\s*,\s*|\s+", line.strip()), 1)
            ],
            exact,
        )
        for i, line in enumerate(text.splitlines(), 1)
        if line.strip()
    ]
    return request.table(to_array(rows, exact))  # type: ignore[arg-type]
