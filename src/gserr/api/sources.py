"""Open what a user passed, in memory or on Dask. Below this, nothing asks which it is."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from gserr.arithmetic import Arithmetic
from gserr.arithmetic.entries import is_dask_array
from gserr.errors import InputError
from gserr.matrices.source import Source
from gserr.measurement.errors import Factors


def source_of(origin: Any, what: str = "A") -> Source:
    """`what` is how messages call a matrix that has no name of its own."""
    if is_dask_array(origin):
        from gserr.distributed.source import ChunkedSource

        return ChunkedSource(origin, what=what)
    return origin if isinstance(origin, Source) else Source(origin, what=what)


def side_by_side(*tall: Source) -> Sequence[Source]:
    """Matrices of equal height, with their rows in one place: on Dask, if any of them is."""
    if all(type(source) is Source for source in tall):
        return tall
    from gserr.distributed.source import sharing_rows

    return sharing_rows(*tall)


def stored_factors(A: Any, Q: Any, R: Any, arithmetic: str | Arithmetic | None) -> Factors:
    """The three matrices as they are stored, or else rounded into the named arithmetic."""
    a, q, r = source_of(A), source_of(Q, "Q"), source_of(R, "R")
    named = None if arithmetic is None else a.arithmetic(arithmetic)
    if named is None and a.in_gallery:  # made in the precision of its factors
        a = Source(a.table(q.arithmetic(None, r)).values, what=a.label)
    _require_fit(*(source.table(named).values.shape for source in (a, q, r)))
    (a, q), r = side_by_side(a, q), r.in_memory()
    if named is None:
        fl, matrices = a.as_stored(q, r)
    else:
        fl = a.arithmetic(named)
        matrices = [source.matrix(fl) for source in (a, q, r)]
    for source in (a, q, r):
        source.warn_of_notes(named)
    return Factors(matrices[0], matrices[1], matrices[2], fl)


def _require_fit(*shapes: tuple[int, ...]) -> None:
    A, Q, R = shapes
    sizes = ", ".join(f"{w} is {m} x {n}" for w, (m, n) in zip("AQR", shapes, strict=True))
    if 0 in (*A, *Q):
        raise InputError(f"there is nothing to measure: {sizes}.")
    if (Q[0], R[1]) != A or Q[1] != R[0]:
        raise InputError(f"the shapes do not fit A = Q R: {sizes}.")
