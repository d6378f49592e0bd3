"""A table of three columns as a coordinate list: the row, the column and the value."""

from __future__ import annotations

import numpy as np

from gserr.arithmetic.scalars import to_double
from gserr.matrices.readers.assembly import scatter
from gserr.matrices.readers.request import Request


def _places(table: np.ndarray) -> np.ndarray | None:
    places = to_double(table[:, :2]) if table.shape[1] == 3 else np.array([[-1]])
    whole = (places == places.real.round()) & (places.real >= 0) & (places.real < 2**53)
    return places.real.astype(np.int64) if whole.all() else None


def note_likeness(table: np.ndarray, request: Request) -> None:
    places = _places(table[:10_000]) if request.options.coordinates is None else None
    if places is None or len(table) < 3 or places[:, 1].max() > len(table):
        return
    if len(np.unique(places, axis=0)) == len(places):
        request.note(
            "This looks like a coordinate list (row, column, value), but was read as a table. "
            "--coordinates reads it as a list; --no-coordinates confirms the table."
        )


def assemble(table: np.ndarray, size: tuple[int, ...], request: Request) -> np.ndarray:
    """`size` is that of a line above the list, or empty."""
    if (places := _places(table)) is None:
        raise request.error("--coordinates needs three columns: two whole indices and a value.")
    start = int(places.min() > 0)
    shape = size or tuple(int(k) + 1 - start for k in places.max(axis=0))
    request.note(f"Read a {shape[0]} x {shape[1]} coordinate list that counts from {start}.")
    return scatter(shape, places[:, 0] - start, places[:, 1] - start, table[:, 2], request)
