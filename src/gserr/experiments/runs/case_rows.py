"""One case, run and measured. This is all that a worker does."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import combinations

import numpy as np

from gserr.algorithms.plan import Options, Plan
from gserr.algorithms.registry import METHODS
from gserr.analysis.findings import findings, verdict
from gserr.analysis.leading import MOST_SAMPLES
from gserr.analysis.measured_run import MeasuredRun
from gserr.analysis.run import make_plan
from gserr.analysis.slack import slack_of
from gserr.analysis.trial import trial
from gserr.arithmetic import Arithmetic, Matrix
from gserr.arithmetic.multiprecision import Multiprecision
from gserr.errors import BreakdownError, InputError
from gserr.experiments.runs.storage import TextTables
from gserr.experiments.spec.cases import Case, Input
from gserr.experiments.spec.columns import ASSUMPTIONS, Row, to_text
from gserr.magnitude import ratio
from gserr.matrices import gallery
from gserr.matrices.source import Source
from gserr.measurement.certificate import Proof
from gserr.measurement.condition import Conditioning
from gserr.measurement.errors import Factors, Measured
from gserr.measurement.scaled import Gram, norm
from gserr.process import one_blas_thread
from gserr.reports.figures.block_rows import RATIOS, block_rows, slack_rows
from gserr.results import Kappa, StepReport, Trial

_PAIRED_COLUMNS = 16
_EXACT_BITS = 256


class _Matrix:
    """What consecutive cases share: the entries in one arithmetic, and their condition."""

    def __init__(self, source: Input, arithmetic: str | None) -> None:
        self.source = source.open()
        self.fl = self.source.arithmetic(arithmetic)

    @cached_property
    def kappa(self) -> Kappa:
        with suppress(BreakdownError):
            return Conditioning.from_matrix(self.source.matrix(self.fl.for_run()), self.fl).kappa
        return Kappa()


_matrix = lru_cache(maxsize=1)(_Matrix)
release_matrix = _matrix.cache_clear


def measure_case(case: Case) -> TextTables:
    """The case's rows in each table, the same whichever process computes them."""
    METHODS.update({method.name: method for method in case.own_methods})
    # The order of BLAS's sums, and so the last digits, depend on how many threads it has.
    with one_blas_thread():
        try:
            tables = _tables(case)
        except InputError as error:
            raise InputError(f"{case.options.method} on {case.input.origin}: {error}") from None
    return {
        name: [{key: to_text(value) for key, value in row.items()} for row in rows]
        for name, rows in tables.items()
    }


def _tables(case: Case) -> dict[str, list[Row]]:
    matrix = _matrix(case.input, case.options.arithmetic)
    fl, source = matrix.fl, matrix.source
    row: Row = {"arithmetic": fl.name, "arithmetic_label": fl.name, "u": fl.unit_roundoff}
    try:
        plan = make_plan(source, case.options)
    except gallery.RangeError as error:  # the end of a sweep, in a narrow format
        return {"rows": [row | {"breakdown": True, "reason": f"overflow: {error}"}]}
    result = trial(source, plan)
    row |= {
        "block_size": max(plan.blocks) if result.local_qr else None,
        "m": plan.m,
        "n": sum(plan.blocks),
        "kappa": matrix.kappa.plain,
        "kappa_scaled": matrix.kappa.scaled,
        "kappa_resolved": matrix.kappa.resolved,
        "breakdown": result.breakdown is not None,
        "reason": result.breakdown,
        "loss": result.orthogonality,
        "residual": result.residual,
        "cholesky_residual": result.cholesky_residual,
        "outcome": result.outcome,
        "syncs": result.syncs,
        "passes": mean_passes(result),
    }
    tables = {"rows": [row], "timings": [{"seconds": result.seconds}]}
    if {"verdict", "blocks", "slack"} & set(case.record):
        tables |= theory_tables(source, plan, case.d1, case.record)
        row |= tables["rows"][0]
        tables["rows"] = [row]
    if {"columns", "pairs", "distance", "certificate"} & set(case.record) and not result.breakdown:
        A = source.matrix(run := plan.start())
        Q, R = plan.run(A, run)
        if "columns" in case.record:
            tables["columns"] = list(_columns(A, Q, R, fl))
        if "pairs" in case.record:
            tables["pairs"] = list(_pairs(Q, fl))
        if "distance" in case.record:
            row |= distances(A, Q, R, fl)
        if "certificate" in case.record:
            row |= certified(Factors(A, Q, R, fl))
    return tables


def mean_passes(result: Trial) -> float | None:
    return sum(result.passes) / len(result.passes) if result.passes else None


def theory_tables(
    source: Source, plan: Plan, d1: float | None, record: Collection[str]
) -> dict[str, list[Row]]:
    """What the theorems add: to the main row, and in the tables that `record` names."""
    tables: dict[str, list[Row]] = {"rows": [{}]}
    if not (plan.method.is_bcgs2 or "blocks" in record):
        return tables
    run = MeasuredRun(source, plan, d1, lemmas="slack" in record)
    if "blocks" in record:
        tables["blocks"] = block_rows(run.leading, run.steps)
    if not plan.method.is_bcgs2:
        return tables
    word, reason = verdict(run, list(findings(run)))
    steps = block_rows((), run.steps)
    tables["rows"][0] |= {
        "verdict": word,
        "reason": reason,
        "loss_bound": run.errors[0].bound,
        "residual_bound": run.errors[1].bound,
        "assumptions": None if run.breakdown else _assumptions(run.steps),
        **{x: max((s[x] for s in steps), default=None) for x in RATIOS},
    }
    if run.audit and run.measured and word == "guaranteed":
        tables["slack"] = slack_rows(slack_of(run.audit, run.measured))
    return tables


def _assumptions(steps: tuple[StepReport, ...]) -> str:
    first, second, neither = ASSUMPTIONS
    if all(step.assumption_3_3.holds for step in steps):
        return first
    return second if all(step.holds for step in steps) else neither


def _columns(A: Matrix, Q: Matrix, R: Matrix, fl: Arithmetic) -> Iterator[Row]:
    measured, n = Measured.of(A, Q, R, fl), len(R)
    sampled = set(np.linspace(1, n, min(n, MOST_SAMPLES)).round().astype(int).tolist())
    for j in range(1, n + 1):
        loss = measured.orthogonality(slice(j)) if j in sampled else None
        yield {"column": j, "diagonal": norm(R[j - 1 : j, j - 1 : j]), "loss": loss}


def _pairs(Q: Matrix, fl: Arithmetic) -> Iterator[Row]:
    wide = Multiprecision(2 * max(fl.bits, 53) + 64)
    Q = wide.round(Q[:, :_PAIRED_COLUMNS])
    G = wide.export(wide.adjoint_product(Q, Q))
    for i, j in combinations(range(len(G)), 2):
        yield {"pair": f"q{i + 1}'q{j + 1}", "product": G[i, j].real, "overlap": abs(G[i, j])}


def certified(factors: Factors) -> Row:
    c = Proof(factors).certificate
    return {
        "certified_columns": c.columns,
        "certified_loss": c.orthogonality,
        "certified_residual": c.residual,
        "certified_q": max(c.q) if c.full_rank else None,
    }


def distances(A: Matrix, Q: Matrix, R: Matrix, fl: Arithmetic) -> Row:
    """From the factors of the same stored A in mpmath, which are exact for the purpose."""
    wide = Multiprecision(max(_EXACT_BITS, 3 * fl.bits))
    exact = Options(method="householder").plan(len(A), len(R), wide)
    try:
        Q_x, R_x = exact.run(wide.round(A), exact.start())
    except BreakdownError:  # A is singular, and its factors are not unique
        return {}
    error = Gram.of(wide.subtract(wide.round(Q), Q_x))
    return {
        "distance_q": error.norm(),
        "column_error": max(error.norm(slice(j, j + 1)) for j in range(len(R))),
        "distance_r": ratio(norm(wide.subtract(wide.round(R), R_x)), norm(R_x)),
    }
