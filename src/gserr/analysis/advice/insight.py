"""What the matrix is really like, beyond what the precision of the run could show."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property

from gserr import arithmetic
from gserr.analysis.measured_run import MeasuredRun
from gserr.arithmetic.multiprecision import estimated_seconds
from gserr.arithmetic.registry import MAX_PRECISION
from gserr.errors import BreakdownError
from gserr.matrices import gallery
from gserr.measurement.condition import Conditioning
from gserr.measurement.exact_rank import exactly_dependent


def mpmath_name(bits: int) -> str:
    return f"mpmath:prec={bits}" + (f",max_bits={bits}" if bits > MAX_PRECISION else "")


class Insight:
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
            return gallery.GALLERY[name].dependent(settings)
        return exactly_dependent(source.unrounded(), self.run.plan.fl)

    @cached_property
    def conditioning(self) -> Conditioning | None:
        """The most accurate within the time. If it is not resolved, it understates the need."""
        run, best = self.run, self.run.conditioning
        if self._run_suffices or (self.hopeless and best and not run.fl.underflowed):
            return best
        bits, spent = 53 if run.fl.bits < 53 else 2 * run.fl.bits + 22, 0.0
        while bits <= max(MAX_PRECISION, 4 * run.fl.bits):
            if bits > 53:
                spent += estimated_seconds(run.plan.m, sum(run.plan.blocks), bits, packed=False)
            if spent > self.seconds:
                break
            fl = arithmetic.get("float64" if bits == 53 else mpmath_name(bits))
            with suppress(BreakdownError):
                best = Conditioning.from_matrix(*run.source.for_rows_in(fl), fl)
                if self.hopeless or best.resolves(0):
                    break
            bits = 128 if bits == 53 else 2 * bits
        return best
