"""`qr` and `extend`: the algorithms, watched so that a bad Q never comes back in silence."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from gserr.algorithms.blocks import require_finite, require_pivots, require_room, require_tall
from gserr.algorithms.paper import block_cgs2_step
from gserr.algorithms.parts import Step
from gserr.algorithms.plan import Options, Plan, range_shifts
from gserr.algorithms.registry import LocalQRLike, MethodLike
from gserr.analysis.distributed import on_chunks, sharing_rows
from gserr.analysis.theory import Theory
from gserr.analysis.watch import Watch
from gserr.arithmetic import Arithmetic, Matrix
from gserr.arithmetic.scalars import is_complex
from gserr.errors import OrthogonalityWarning
from gserr.magnitude import Magnitude
from gserr.matrices.source import Source
from gserr.norms.meter import Meter
from gserr.norms.scaled import norm
from gserr.norms.triangular import inverse_norm
from gserr.results import Factorization

_WAY_OUT = 'Q may be far from orthogonal: see gserr.check, or use method="bcgs2_safe".'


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
    BCGS2 issues `OrthogonalityWarning` when a block misses the theorem's assumptions, and any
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
        repaired = {repair.block for repair in watch.repairs}
        for seen in watch.seen:
            J = theory.columns[seen.k - 1]
            if seen.k not in repaired and not _assumed(
                theory, seen.k, A[:, J], R[J, J], seen.R2, fl
            ):
                _warn(f"{theory.describe(seen.k)} meets neither (3.3) nor (3.6)")
                break
        else:
            _warn_of_local_qr(theory, watch)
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
    _, second = watch.passes
    # A second pass that still finds much to remove is the mark of a U that is not orthonormal.
    suspicious = norm(second.S) ** 2 > fl.unit_roundoff
    if suspicious and Meter(fl).defect(U).hermitian_norm() > theory.bounds(theory.s)[0]:
        warnings.warn(
            "U misses (2.6): its columns are not orthonormal, so Q_B may not be orthogonal to it.",
            OrthogonalityWarning,
            stacklevel=2,
        )
    elif not _assumed(theory, theory.s, B, R, second.R, fl):
        _warn("the block B meets neither (3.3) nor (3.6)")
    else:
        _warn_of_local_qr(theory, watch)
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


def clearly_settled(k: int, R2_inverse_norm: Magnitude) -> bool:
    """A stricter (3.6), which spares the usual run the time to load sympy."""
    return bool(R2_inverse_norm**2 <= 1 + 0.01 / k)


def _assumed(theory: Theory, k: int, B: Matrix, R_B: Matrix, R2: Matrix, fl: Arithmetic) -> bool:
    size = inverse_norm(R2, fl.bits)
    if clearly_settled(k, size) or theory.second_assumption(k, size).holds:
        return True
    growth = Meter(fl).gram(B).norm() * inverse_norm(R_B, fl.bits)
    return bool(theory.first_assumption(k, growth).holds)


def _warn(cause: str, stacklevel: int = 3) -> None:
    warnings.warn(f"{cause}. {_WAY_OUT}", OrthogonalityWarning, stacklevel=stacklevel)


def _warn_of_local_qr(theory: Theory, watch: Watch) -> None:
    # The second pass makes up for a first that lost some orthogonality, so that goes unmentioned.
    for error in watch.local_errors:
        if error.role != 1 and error.observed > theory.u * theory.at(1).L1:
            _warn(f"the local QR misses ({error.equation}) on block {error.k}", stacklevel=4)
            return
