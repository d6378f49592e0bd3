"""`qr` and `extend`: the algorithms, watched so that a bad Q never comes back in silence."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np

from gserr.algorithms.blocks import require_finite, require_pivots, require_room, require_tall
from gserr.algorithms.paper import block_cgs2_step
from gserr.algorithms.plan import Options, Plan, range_shifts
from gserr.algorithms.registry import LocalQRLike, MethodLike
from gserr.algorithms.step import Step
from gserr.analysis.distributed import on_chunks, sharing_rows
from gserr.analysis.doubts import Block, Doubts
from gserr.analysis.theory import Theory
from gserr.analysis.watch import Watch
from gserr.arithmetic import Arithmetic
from gserr.arithmetic.scalars import is_complex
from gserr.errors import OrthogonalityWarning
from gserr.matrices.source import Source
from gserr.results import Factorization


def qr(
    A: Any,
    *,
    block_size: int | None = None,
    blocks: Sequence[int] | None = None,
    method: MethodLike = "bcgs2",
    local_qr: LocalQRLike = "householder",
    arithmetic: str | Arithmetic | None = None,
    gram_arithmetic: str | Arithmetic | None = None,
) -> Factorization:
    """The thin QR factorization of A, with a positive diagonal in R.

    A is a matrix, a path or a gallery name. Give `block_size` or the widths `blocks`, or else a
    fast size is chosen. `gram_arithmetic` takes over Gram matrices and their Cholesky factors.
    BCGS2 issues `OrthogonalityWarning` when it has reason to doubt its factors, and any
    method raises `BreakdownError` when it cannot finish.
    """
    source = Source.of(A)
    options = Options(block_size, blocks, method, local_qr, arithmetic, gram_arithmetic)
    plan = make_plan(source, options)
    source.warn_of_notes(plan.fl)
    watch = _watch(plan)
    fl = plan.start(keep_inputs=any(watch.doubted))
    A = source.matrix(fl)
    Q, R = plan.run(A, fl, watch)
    if plan.method.is_bcgs2:
        theory = Theory(plan.m, plan.blocks, fl.unit_roundoff, is_complex(R))
        doubts, columns = Doubts(theory, fl), theory.columns
        repaired = {repair.block for repair in watch.repairs}
        steps = (
            Block(seen.k, A[:, J], R[J, J], seen.R2)
            for seen in watch.seen
            if seen.k not in repaired and (J := columns[seen.k - 1])
        )
        _warn_of_first(
            doubts.of_blocks(steps, watch.local_errors),
            doubts.of_precision(Q),
            doubts.of_range(A[:, J] for J in columns),
        )
    syncs = plan.syncs(fl)
    return Factorization(fl.export(Q), fl.export(R), plan.blocks, fl.name, syncs, (*watch.repairs,))


def extend(
    U: Any,
    B: Any,
    *,
    local_qr: LocalQRLike = "householder",
    arithmetic: str | Arithmetic | None = None,
) -> Step:
    """Function 2.4: Q_B, R_B and S_B with B = U S_B + Q_B R_B, and Q_B orthogonal to U.

    U has orthonormal columns, or none. For the assumptions, it counts as blocks as wide as B.
    """
    basis, block = Source.of(U, "U"), Source.of(B, "B")
    fl = (basis if basis.distributed else block).arithmetic(arithmetic, basis, block)
    require_room(basis.table(fl).values.shape, block.table(fl).values.shape)
    (m, t), p = basis.table(fl).values.shape, block.table(fl).values.shape[1]
    plan = Options(block_size=p, local_qr=local_qr).plan(m, p, fl)
    basis, block = sharing_rows(basis, block)
    plan = on_chunks(plan) if block.distributed else plan
    watch, fl = _watch(plan), fl.for_run()
    U, B = basis.matrix(fl), block.matrix(fl)
    with np.errstate(all="ignore"):
        shift = range_shifts(B, [p], fl)
        scaled = fl.scale(B, -shift) if shift.any() else B
        step = block_cgs2_step(U, scaled, plan.roles.functions, fl, watch)
        Q, R, S = step.Q, fl.scale(step.R, shift), fl.scale(step.S, shift)
    require_finite(np.vstack([S, R]))
    require_pivots(R)

    earlier = [p] * (t // p) + [t % p] * bool(t % p)
    theory = Theory(m, [*earlier, p], fl.unit_roundoff, is_complex(R))
    doubts, (_, second) = Doubts(theory, fl), watch.passes
    local_errors = [error._replace(k=theory.s) for error in watch.local_errors]
    _warn_of_first(
        doubts.of_basis(U, second.S),
        doubts.of_blocks([Block(theory.s, B, R, second.R)], local_errors),
        doubts.of_precision(Q),
        doubts.of_range([B]),
    )
    return Step(fl.export(Q), fl.export(R), fl.export(S))


def make_plan(source: Source, options: Options) -> Plan:
    """Resolve the options for the matrix of a source."""
    fl = source.arithmetic(options.arithmetic)
    m, n = source.table(fl).values.shape
    require_tall((m, n), source.label)
    plan = options.plan(m, n, fl)
    return on_chunks(plan) if source.distributed else plan


def _watch(plan: Plan) -> Watch:
    # To measure "fast", which tests each block itself, would cost more time than it saves.
    return Watch(plan, local_errors=not plan.roles.trusted)


def _warn_of_first(*doubts: Iterator[str]) -> None:
    if doubt := next(chain(*doubts), None):
        warnings.warn(doubt, OrthogonalityWarning, stacklevel=3)
