"""What changes in an analysis when Dask holds the rows. Importing this does not import Dask."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gserr.algorithms.blocks import require_tall
from gserr.algorithms.catalogue import Method
from gserr.algorithms.plan import Plan
from gserr.algorithms.registry import Roles, find_method
from gserr.arithmetic import Arithmetic, Matrix
from gserr.arithmetic.hardware.blas import Blas
from gserr.errors import InputError
from gserr.matrices.source import Source
from gserr.measurement.scaled import is_double


def on_chunks(plan: Plan) -> Plan:
    """The plan with TSQR for Householder QR, unless some part of it needs a whole column."""
    if plan.gram and not isinstance(plan.gram, Blas):
        raise InputError(
            f"on Dask, Gram matrices are formed in float64 or float32, not {plan.gram.name}. "
            "Name one of those, or work in memory."
        )
    roles = Roles(*map(_on_chunks, plan.roles.methods))
    return replace(plan, method=_on_chunks(plan.method), roles=roles)


def _on_chunks(method: Method) -> Method:
    if method.from_user or method.name == "givens":
        raise InputError(
            f"{method.name} needs all rows in one process, so it does not run on Dask. "
            "Use tsqr, or work in memory."
        )
    if method.name in ("householder", "tsqr"):  # the arithmetic's Householder QR is a tree of them
        return replace(find_method("householder"), name="tsqr")
    return method


def sharing_rows(*tall: Source) -> Sequence[Source]:
    """If any of these matrices of equal height is on Dask, all are, and in the same chunks."""
    if not any(source.distributed for source in tall):
        return tall
    from gserr.distributed import source as chunked

    return chunked.sharing_rows(*tall)


def factors_on_chunks(
    A: Source, Q: Source, R: Source, arithmetic: str | Arithmetic | None
) -> tuple[Matrix, Matrix, Matrix, Arithmetic]:
    """`stored_factors` where one of them is a Dask array. R, being small, comes to this process."""
    for source in (A, Q):
        require_tall(source.table().values.shape, source.label)
    if R.distributed:
        R = Source(np.asarray(R.table().values), what=R.label)
    A, Q = sharing_rows(A, Q)
    fl = A.arithmetic("float64" if arithmetic is None else arithmetic)
    stored = []
    for source in (A, Q, R):
        source.warn_of_notes()
        stored.append(X := source.matrix(fl))
        exact = is_double(source.table().values)
        if arithmetic is None and not exact and source.was_rounded(X, fl):
            raise InputError(
                f"{source.label} has more digits than float64, in which Dask arrays are measured. "
                "To round it, name that arithmetic."
            )
    return stored[0], stored[1], stored[2], fl
