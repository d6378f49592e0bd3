"""One watched run of a plan, and everything that is measured on it."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from gserr.algorithms.plan import Plan, range_shifts
from gserr.analysis.audit import Audit
from gserr.analysis.doubts import underflow_matters
from gserr.analysis.measure import Measured
from gserr.analysis.theory import Theory
from gserr.analysis.watch import Progress, Watch
from gserr.arithmetic import Matrix
from gserr.arithmetic.scalars import is_complex
from gserr.errors import BreakdownError
from gserr.magnitude import Magnitude, plain, ratio
from gserr.matrices.source import Source
from gserr.measurement.condition import Conditioning
from gserr.measurement.meter import Meter
from gserr.measurement.scaled import Gram
from gserr.measurement.triangular import inverse_norm
from gserr.results import Bounded, Inequality, Leading, Lemma, StepReport

MOST_SAMPLES = 128  # steps at which the quantities of a leading part are evaluated

# (3.26) holds for any matrices, with equality at times. Its sides are known to about this.
_NORM_ACCURACY = 1e-10


class Run:
    """Factors the source on construction. A breakdown is kept, not raised."""

    def __init__(
        self,
        source: Source,
        plan: Plan,
        d1: float | None = None,
        *,
        lemmas: bool = False,
        progress: Progress | None = None,
    ) -> None:
        self.source, self.plan = source, plan
        complex_data = is_complex(source.table(plan.fl).values)
        self.theory = Theory(plan.m, plan.blocks, plan.fl.unit_roundoff, complex_data, d1)
        covered = plan.method.is_bcgs2
        self.audit = Audit(self.theory, plan) if lemmas and covered else None
        self.watch = Watch(plan, local_errors=covered, progress=progress, also=self.audit)
        self.fl = plan.start(keep_inputs=lemmas or any(self.watch.doubted))
        self.A: Matrix = None
        self.R: Matrix = None
        self.breakdown: BreakdownError | None = None
        self.measured: Measured | None = None
        try:
            self.A = source.matrix(self.fl)
            Q, self.R = plan.run(self.A, self.fl, self.watch)
        except BreakdownError as error:
            self.breakdown = error
        else:
            self.measured = Measured.of(self.A, Q, self.R, plan.fl)

    @cached_property
    def errors(self) -> tuple[Bounded, Bounded]:
        """The loss of orthogonality and the residual."""
        if self.leading:
            return self.leading[-1].orthogonality, self.leading[-1].residual
        loss_bound, residual_bound = self._bounds(self.theory.s)
        return Bounded(None, loss_bound), Bounded(None, residual_bound)

    def _bounds(self, k: int) -> tuple[Magnitude | None, Magnitude | None]:
        return self.theory.bounds(k) if self.plan.method.is_bcgs2 else (None, None)

    @cached_property
    def _sampled(self) -> list[int]:
        s = self.theory.s
        steps = np.linspace(2, s, min(s - 1, MOST_SAMPLES)).round().astype(int)
        return [1, *steps.tolist()] if self.measured else []

    @cached_property
    def _residual_norms(self) -> dict[int, Magnitude]:
        """||A - QR|| on the first k blocks, for the sampled k and those before them."""
        assert self.measured
        wanted = {*self._sampled, *(k - 1 for k in self._sampled if k > 1)}
        return {k: self.measured.E.norm(slice(self.theory.columns[k - 1].stop)) for k in wanted}

    @cached_property
    def leading(self) -> tuple[Leading, ...]:
        return tuple(map(self._leading, self._sampled))

    def _leading(self, k: int) -> Leading:
        assert self.measured
        J, (loss_bound, residual_bound) = slice(self.theory.columns[k - 1].stop), self._bounds(k)
        loss = self.measured.orthogonality(J)
        residual = plain(ratio(self._residual_norms[k], self.measured.A.norm(J)))
        return Leading(k, J.stop, Bounded(loss, loss_bound), Bounded(residual, residual_bound))

    @cached_property
    def _A_gram(self) -> Gram:
        return self.measured.A if self.measured else Meter(self.plan.fl).gram(self.A)

    @cached_property
    def steps(self) -> tuple[StepReport, ...]:
        """For each block that took its two passes, also before a breakdown."""
        if not (self.plan.method.is_bcgs2 and self.watch.seen):
            return ()
        theory, bits, steps = self.theory, self.fl.bits, []
        shifts = range_shifts(self.A, theory.blocks, self.fl, allow_zero=True)
        for seen in self.watch.seen:
            k, J = seen.k, theory.columns[seen.k - 1]
            growth = self._A_gram.norm(J) * inverse_norm(seen.R_kk, bits, shifts[J])
            first = theory.first_assumption(k, growth)
            second = theory.second_assumption(k, inverse_norm(seen.R2, bits))
            step = StepReport(k, J.start + 1, J.stop - J.start, theory.at(k).gamma_k, first, second)
            steps.append(replace(step, recurrence_3_26=self._recurrence(k)))
        return tuple(steps)

    def _recurrence(self, k: int) -> Inequality:
        if not (self.measured and k in self._sampled):
            return Inequality()
        lhs = self._residual_norms[k] ** 2
        block = self.measured.E.norm(self.theory.columns[k - 1])
        rhs = self._residual_norms[k - 1] ** 2 + block**2
        return Inequality(plain(lhs), plain(rhs), bool(lhs <= rhs * (1 + _NORM_ACCURACY)))

    @cached_property
    def underflow_matters(self) -> bool:
        norms = (self._A_gram.norm(J) for J in self.theory.columns)
        return self.A is not None and underflow_matters(self.fl, norms)

    @cached_property
    def lemmas(self) -> tuple[Lemma, ...]:
        rows = self.audit.rows if self.audit else []
        return tuple(
            replace(r, hypotheses_met=False) if self.underflow_matters else r for r in rows
        )

    @cached_property
    def conditioning(self) -> Conditioning | None:
        """From the run's own R where that is good enough, as it nearly always is."""
        if self.A is None:
            return None
        if self.plan.method.is_bcgs2 and self._backward_stable:
            own = Conditioning.from_factor(self.R, self.plan.fl)
            if own.kappa.resolved or self.fl.bits >= 53:
                return own
        return Conditioning.from_matrix(self.A, self.plan.fl)

    @property
    def _backward_stable(self) -> bool:
        loss, residual = self.errors
        if loss.observed is None or not self.plan.roles.trusted:
            return False
        return bool(loss.observed < 1e-3 and not residual.exceeded)
