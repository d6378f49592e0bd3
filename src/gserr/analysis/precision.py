"""How many bits assumption (3.3) calls for on a matrix."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property

from gserr import arithmetic
from gserr.analysis.measured_run import MeasuredRun
from gserr.analysis.theory import Theory
from gserr.arithmetic.multiprecision import estimated_seconds
from gserr.arithmetic.registry import MAX_PRECISION
from gserr.errors import BreakdownError
from gserr.magnitude import Magnitude, log2, ratio
from gserr.matrices import gallery
from gserr.measurement.condition import Conditioning
from gserr.measurement.exact_rank import exactly_dependent


def mpmath_name(bits: int) -> str:
    return f"mpmath:prec={bits}" + (f",max_bits={bits}" if bits > MAX_PRECISION else "")


class Need:
    """The run's own R shows ||R_kk^-1|| only up to 1/u, so A may be factored again in more bits,
    for about `seconds` at most."""

    def __init__(self, run: MeasuredRun, seconds: float) -> None:
        self.run, self.seconds = run, seconds

    @property
    def _run_suffices(self) -> bool:
        own = self.run.conditioning
        return own is not None and own.resolves(self.run.fl.unit_roundoff)

    @cached_property
    def hopeless(self) -> bool:
        """Whether the columns are exactly dependent, before any rounding."""
        source = self.run.source
        if self._run_suffices:
            return False
        if source.in_gallery:
            name, settings = gallery.resolve(source.origin, source.options.max_entries)
            return gallery.GALLERY[name].dependent or 0 in (
                settings.get("eta"),
                settings.get("norm"),
            )
        return exactly_dependent(source.unrounded(), self.run.plan.fl)

    @cached_property
    def conditioning(self) -> Conditioning | None:
        """The most accurate within the time. If it is not resolved, it understates the need."""
        best, (m, n) = self.run.conditioning, (self.run.plan.m, sum(self.run.plan.blocks))
        if self._run_suffices or self.hopeless:
            return best
        bits, spent = 53 if self.run.fl.bits < 53 else 2 * self.run.fl.bits + 22, 0.0
        while bits == 53 or (
            (spent := spent + estimated_seconds(m, n, bits, packed=False)) <= self.seconds
        ):
            fl = arithmetic.get("float64" if bits == 53 else mpmath_name(bits))
            with suppress(BreakdownError):
                best = Conditioning.from_matrix(*self.run.source.for_rows_in(fl), fl)
                if best.kappa.resolved:
                    break
            bits = 128 if bits == 53 else 2 * bits
        return best

    def shortfall(self, blocks: Sequence[int], *, unit_columns: bool = False) -> Magnitude:
        """By what factor u is too large for (3.3) in every block and for bounds below 1."""
        given, A = self.run.theory, self.conditioning
        theory = Theory(given.m, blocks, given.unit_roundoff, given.is_complex, given.d1)
        factors = list(theory.bounds(theory.s))
        for k, J in list(enumerate(theory.columns, start=1))[1:] if A else ():
            assert A
            first = theory.first_assumption(k, A.growth(J, unit=unit_columns))
            factors.append(ratio(first.lhs, first.rhs))
        return max(factors)

    @cached_property
    def bits(self) -> int | None:
        """None if no number of bits is enough."""
        if self.hopeless:
            return None
        theory, shortfall = self.run.theory, self.shortfall(self.run.theory.blocks)
        if shortfall == math.inf:  # a pivot rounded to zero even in the most bits that were tried
            assert self.conditioning
            return 2 * self.conditioning.fl.bits
        return math.ceil(log2(shortfall / theory.unit_roundoff))

    @property
    def is_sharp(self) -> bool:
        return self.conditioning is not None and self.conditioning.kappa.resolved
