"""A run with everything measured that a report shows."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from gserr.algorithms.plan import Plan
from gserr.analysis.audit import Audit
from gserr.analysis.outcome import Judgement, judge
from gserr.analysis.run import Run, theory_for
from gserr.analysis.watch import Doubted, Progress, Watch
from gserr.bounds.numeric import D1
from gserr.magnitude import Magnitude, plain, ratio
from gserr.matrices.source import Source
from gserr.measurement.certificate import Proof
from gserr.measurement.condition import Conditioning
from gserr.measurement.dependence import dependent_columns
from gserr.measurement.errors import Factors
from gserr.measurement.scaled import Gram, Scaled
from gserr.measurement.triangular import norm_of_quotient
from gserr.results import Bounded, Certificate, Inequality, Leading, Lemma, StepReport

MOST_SAMPLES = 128  # steps at which the quantities of a leading part are evaluated
_FEW_ROWS = 6  # up to which Householder QR can come near the default d1

# (3.26) holds for any matrices, with equality at times. Its sides are known to about this.
_NORM_ACCURACY = 1e-10


class MeasuredRun(Run):
    """Its errors are exact, and each call of a local QR that is not always stable is measured."""

    def __init__(
        self,
        source: Source,
        plan: Plan,
        d1: float | None = None,
        *,
        lemmas: bool = False,
        progress: Progress | None = None,
    ) -> None:
        theory = theory_for(source, plan, d1)
        self.audit = Audit(theory, plan) if lemmas and plan.covered else None
        untested = theory.d1 < D1 or (theory.p > 1 and plan.m <= _FEW_ROWS)
        doubted: Doubted = "all" if untested else "unstable"
        watch = Watch(plan, progress=progress, also=self.audit, doubted=doubted)
        super().__init__(source, plan, theory, watch)
        self.factors = (
            None if self.breakdown else Factors(self.A, self.Q, self.R, plan.fl, M=plan.M)
        )
        self.measured = self.factors.measured if self.factors else None

    def certify(self) -> tuple[Certificate | None, Judgement]:
        """This is the last use of Q, whose room the advice may need."""
        factors, self.factors, self.Q = self.factors, None, None
        if not factors:
            return None, Judgement()
        certificate = Proof(factors).certificate
        return certificate, judge(factors, certificate.orthogonality, certificate.residual)

    @cached_property
    def errors(self) -> tuple[Bounded, Bounded]:
        if self.leading:
            return self.leading[-1].orthogonality, self.leading[-1].residual
        return super().errors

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
        J, (loss_bound, residual_bound) = slice(self.theory.columns[k - 1].stop), self.bounds(k)
        loss = self.measured.orthogonality(J)
        residual = plain(ratio(self._residual_norms[k], self.measured.A.norm(J)))
        return Leading(k, J.stop, Bounded(loss, loss_bound), Bounded(residual, residual_bound))

    @cached_property
    def _A_gram(self) -> Gram:
        return self.measured.A if self.measured else super()._A_gram

    @cached_property
    def steps(self) -> tuple[StepReport, ...]:
        """For each block that took its two passes, also before a breakdown."""
        return tuple(map(self._step, self.watch.seen)) if self.plan.covered else ()

    def _step(self, k: int) -> StepReport:
        J, gamma = self.theory.columns[k - 1], self.theory.at(k).gamma_k
        inequalities = self.first_assumption(k), self.second_assumption(k), self._recurrence(k)
        seen = self.watch.seen[k]
        overlap = plain(norm_of_quotient(Scaled.of(seen.S2), seen.R2))
        lemma = Inequality(overlap, gamma, bool(overlap <= gamma))
        return StepReport(k, J.start + 1, J.stop - J.start, gamma, *inequalities, lemma)

    def _recurrence(self, k: int) -> Inequality:
        if not (self.measured and k in self._sampled):
            return Inequality()
        lhs = self._residual_norms[k] ** 2
        block = self.measured.E.norm(self.theory.columns[k - 1])
        rhs = self._residual_norms[k - 1] ** 2 + block**2
        return Inequality(plain(lhs), plain(rhs), bool(lhs <= rhs * (1 + _NORM_ACCURACY)))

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
        if self.measured and self.plan.covered and self._backward_stable:
            own = Conditioning.from_factor(self.R, self.plan.fl, self.measured.columnwise_residual)
            if own.kappa.resolved or self.fl.bits >= 53:
                return own
        return Conditioning.from_matrix(self.A, self.plan.fl)

    @cached_property
    def dependent_columns(self) -> tuple[int, ...]:
        rough = self.conditioning
        return dependent_columns(self.A, self.plan.fl, rough) if rough else ()

    @property
    def _backward_stable(self) -> bool:
        loss, residual = self.errors
        if loss.observed is None or not self.plan.roles.trusted:
            return False
        return bool(loss.observed < 1e-3 and not residual.exceeded)
