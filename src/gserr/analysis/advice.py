"""What to change when the verdict is not "guaranteed"."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

from gserr import arithmetic
from gserr.algorithms.blocks import partition
from gserr.algorithms.plan import Options
from gserr.analysis.findings import Cause, findings, verdict
from gserr.analysis.measured_run import MeasuredRun
from gserr.analysis.precision import Need, mpmath_name
from gserr.analysis.run import make_plan
from gserr.arithmetic import Matrix
from gserr.names import listed_columns
from gserr.results import Advice, Suggestion

_SECONDS, _SECONDS_TO_CONFIRM = 1.5, 120.0  # for finding the precision
_SPARE_BITS = 2
_MOST_DOUBLINGS = 3


class Adviser:
    """With `confirm`, each suggestion is run."""

    def __init__(
        self,
        run: MeasuredRun,
        options: Options,
        cause: Cause,
        dependent: tuple[int, ...],
        confirm: bool,
    ) -> None:
        self.run, self.cause, self.dependent = run, cause, dependent
        self.confirm = confirm
        self.options = replace(options, arithmetic=run.plan.fl)
        self.need = Need(run, _SECONDS_TO_CONFIRM if confirm else _SECONDS)

    def advice(self) -> Advice:
        suggestions = tuple(self._suggestions())
        chosen = [s.value for s in suggestions if s.change == "arithmetic"]
        remark = None
        if self.need.hopeless:
            remark = "The columns are exactly dependent, so no precision can meet (3.3)."
        elif self.cause == "bound":
            remark = "Run with --lemmas: it finds the inequality that fails, and the d1 needed."
        return Advice(
            chosen[0] if chosen else self._arithmetic, self.need.bits, suggestions, remark
        )

    def _suggestions(self) -> Iterator[Suggestion]:
        plan = self.run.plan
        if not plan.method.is_bcgs2:
            yield self._covered("method", "bcgs2", "Use the method that the theorems cover")
            return
        if self.cause == "local_qr":
            yield self._covered("local_qr", "householder", "Use a local QR that is always stable")
        if self.cause in ("local_qr", "bound"):
            return
        if self._arithmetic:
            yield self._more_precision(self._arithmetic)
        if self.cause in ("size", "assumptions"):
            yield from self._smaller_blocks()
        merely_underflowed = self.cause == "range" and not self.need.hopeless
        droppable = self.dependent and not merely_underflowed
        yield from self._dropped_columns() if droppable else self._scaled_columns()
        repairable = self.cause == "assumptions" or (self.cause == "breakdown" and self.dependent)
        if repairable and not plan.method.repairs:
            yield self._safe_method()

    def _covered(self, change: str, value: str, why: str) -> Suggestion:
        """Come within the theorems' reach, and meet their assumptions too if that takes more."""
        text, changes = f"{why}: --{change.replace('_', '-')} {value}", {change: value}
        if not self.run.plan.roles.trusted and change == "method":
            text, changes = f"{text} --local-qr householder", changes | {"local_qr": "householder"}
        alone = self._tried(Suggestion(change, value, f"{text}."), **changes)
        if alone.status == "confirmed" or self._arithmetic == self.run.fl.name:
            return alone
        if self._arithmetic is None:
            return replace(alone, text=f"{text}. The dependent columns may have to go too.")
        if self.run.source.obstacle(arithmetic.get(self._arithmetic)):
            return alone
        text = f"{text}. For (3.3) to hold as well, add --arithmetic {self._arithmetic}."
        return self._tried(Suggestion(change, value, text), arithmetic=self._arithmetic, **changes)

    def _outcome(self, A: Matrix = None, **changes: Any) -> MeasuredRun:
        source = self.run.source if A is None else type(self.run.source)(A)
        return MeasuredRun(
            source, make_plan(source, replace(self.options, **changes)), self.run.theory.d1
        )

    def _tried(self, suggestion: Suggestion, A: Matrix = None, **changes: Any) -> Suggestion:
        if not self.confirm:
            return suggestion
        run = self._outcome(A, **changes)
        guaranteed = verdict(run, list(findings(run)))[0] == "guaranteed"
        return replace(suggestion, status="confirmed" if guaranteed else "refuted")

    @cached_property
    def _arithmetic(self) -> str | None:
        """The fastest with enough bits and range."""
        if self.need.bits is None:
            return None
        fl, bits = self.run.plan.fl, self.need.bits + _SPARE_BITS
        covered = self.run.plan.method.is_bcgs2 and self.cause not in ("local_qr", "bound")
        if not covered and self.cause != "range" and bits <= fl.bits:
            return fl.name
        bits = max(bits, fl.bits + 1) + (0 if self.need.is_sharp else fl.bits // 2)
        A = self.need.conditioning
        for hardware in map(arithmetic.get, ("float32", "float64")):
            room = (hardware.emax or 0) - hardware.bits
            if bits <= hardware.bits and A and abs(A.exponents).max() < room:
                return hardware.name
        return mpmath_name(max(64, -(-bits // 16) * 16))

    def _more_precision(self, name: str) -> Suggestion:
        bits = f"{'' if self.need.is_sharp else 'at least '}{self.need.bits} bits"
        out_of_range = self.cause == "range" or self.run.fl.underflowed
        if self.cause == "size":
            why = f"Bounds below 1 and (3.3) call for {bits}"
        elif (self.need.bits or 0) <= self.run.fl.bits and out_of_range:
            why = "Take a wider range of exponents"
        else:
            why = f"(3.3) calls for {bits}"
        if obstacle := self.run.source.obstacle(arithmetic.get(name)):
            text = f"{why}: --arithmetic {name}, which {obstacle}."
            return Suggestion("arithmetic", name, text)
        for _ in range(_MOST_DOUBLINGS):
            suggestion = Suggestion("arithmetic", name, f"{why}: --arithmetic {name}.")
            suggestion = self._tried(suggestion, arithmetic=name)
            if suggestion.status != "refuted" or self.need.is_sharp:
                break
            name = mpmath_name(2 * arithmetic.get(name).bits)
        return suggestion

    def _smaller_blocks(self) -> Iterator[Suggestion]:
        """The widest that meets (3.3). Whether one meets only (3.6), nothing but a run can tell."""
        p, n = self.run.theory.p, sum(self.run.theory.blocks)
        for size in (p >> halvings for halvings in range(1, p.bit_length())):
            text = f"Use smaller blocks: --block-size {size}."
            suggestion = Suggestion("block_size", size, text)
            suggestion = self._tried(suggestion, block_size=size, blocks=None)
            estimated = not self.confirm and self.need.shortfall(partition(n, size)) < 1
            if estimated or suggestion.status == "confirmed":
                yield suggestion
                return

    def _scaled_columns(self) -> Iterator[Suggestion]:
        """Powers of two change no digit of Q, so what this mends is overflow and underflow."""
        run, wide = self.run, self.need.conditioning
        if not wide or self.need.shortfall(run.theory.blocks, unit_columns=True) >= 1:
            return
        scaled = None
        if self.confirm:  # before rounding, if that is where the range ran out
            fl = wide.fl.for_run() if run.A is None or run.fl.underflowed else run.plan.start()
            fl = run.source.arithmetic("float64" if run.source.obstacle(fl) else fl)
            A = run.source.matrix(fl)
            scaled = fl.scale(A, -fl.exponents(A))
        text = "Scale the columns to about unit length."
        yield self._tried(Suggestion("scale_columns", True, text), scaled)

    def _dropped_columns(self) -> Iterator[Suggestion]:
        run = self.run
        kept = [j for j in range(sum(run.theory.blocks)) if j + 1 not in self.dependent]
        if not kept:
            return
        names = run.source.table(run.plan.fl).names
        text = f"Drop the dependent {listed_columns(self.dependent, names)}"
        changes: dict[str, Any] = {"block_size": run.theory.p, "blocks": None}
        if run.theory.vacuous:
            if not self.need.hopeless:  # more bits alone will do
                return
            text, changes["arithmetic"] = f"{text}, and use --arithmetic float64", "float64"
        rest = run.A[:, kept] if self.confirm else None
        yield self._tried(Suggestion("drop_columns", self.dependent, f"{text}."), rest, **changes)

    def _safe_method(self) -> Suggestion:
        text = "For an orthogonal Q without the theorems' promise, use --method bcgs2_safe."
        suggestion = Suggestion("method", "bcgs2_safe", text)
        if not self.confirm:
            return suggestion
        run = self._outcome(method="bcgs2_safe")
        within = not (run.breakdown or any(error.exceeded for error in run.errors))
        return replace(suggestion, status="confirmed" if within else "refuted")
