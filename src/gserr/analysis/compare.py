"""Methods side by side on one matrix."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from gserr.algorithms.plan import Options
from gserr.algorithms.registry import LocalQRLike, MethodLike
from gserr.analysis.factorize import make_plan
from gserr.analysis.measure import errors_of
from gserr.arithmetic import Arithmetic
from gserr.errors import BreakdownError, InputError
from gserr.magnitude import plain
from gserr.matrices.source import Source
from gserr.measurement.condition import Conditioning
from gserr.results import Comparison, Kappa, Trial

BASELINES = ("cgs", "mgs", "cgs2", "bcgs", "bmgs", "bcgs2", "cholesky", "householder")


def trial(A: Any, **options: Any) -> Trial:
    """One timed run, with the options of `qr`. A breakdown is recorded, and nothing is warned."""
    source = Source.of(A)
    plan = make_plan(source, Options(**options))
    local_qr = str(plan.roles) if plan.method.works_by == "blocks" else None
    result, fl = Trial(plan.method.name, local_qr, plan.blocks), plan.start()
    if plan.method.repairs:
        import gserr.bounds.numeric  # noqa: F401 (its time to load is no part of the method's)
    try:
        A = source.matrix(fl)
        start = time.perf_counter()
        Q, R = plan.run(A, fl)
        seconds = time.perf_counter() - start
    except BreakdownError as error:
        return replace(result, breakdown=str(error))
    errors = errors_of(A, Q, R, plan.fl)
    return replace(result, **vars(errors), syncs=plan.syncs(fl), seconds=seconds)


def compare(
    A: Any,
    methods: Sequence[MethodLike] = BASELINES,
    *,
    block_size: int | None = None,
    blocks: Sequence[int] | None = None,
    local_qr: LocalQRLike = "householder",
    arithmetic: str | Arithmetic | None = None,
    gram_arithmetic: str | Arithmetic | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Comparison:
    """The three errors, the syncs and the time of each method. One breakdown stops no other.

    `methods` holds names or functions. `progress(done, total)` is called after each.
    """
    methods = [methods] if isinstance(methods, str) or callable(methods) else list(methods)
    if not methods:
        raise InputError("there are no methods to compare.")
    source = Source.of(A)
    shared = Options(block_size, blocks, "bcgs2", local_qr, arithmetic, gram_arithmetic)
    plan, *_ = [make_plan(source, replace(shared, method=method)) for method in methods]
    source.warn_of_notes(plan.fl)
    trials = []
    for method in methods:
        trials.append(trial(source, **vars(replace(shared, method=method))))
        if progress:
            progress(len(trials), len(methods))
    kappa = Kappa()
    with suppress(BreakdownError):
        kappa = Conditioning.from_matrix(source.matrix(plan.start()), plan.fl).kappa
    m, n, u = plan.m, sum(plan.blocks), plain(plan.fl.unit_roundoff)
    return Comparison(source.name, m, n, plan.fl.name, u, kappa, tuple(trials))
