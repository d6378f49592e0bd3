"""Products of columns and numbers, such as "10 u kappa^2": all the algebra that a spec has."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal

from gserr.errors import InputError
from gserr.experiments.spec.columns import Row, column
from gserr.magnitude import magnitude, plain, ratio
from gserr.reports.figures.text import superscript

_FACTOR = re.compile(
    r"\s*([*/]?)\s*(?:([A-Za-z_]\w*)|(-?\d{1,30}(?:\.\d{0,30})?(?:[eE][-+]?\d{1,6})?))"
    r"(?:\^(-?\d{1,4}(?:\.\d{1,9})?))?(?=[\s*/]|$)",
    re.ASCII,
)


@dataclass(frozen=True)
class Factor:
    base: str  # a column's name or a numeral
    is_column: bool
    power: float


@dataclass(frozen=True)
class Term:
    factors: tuple[Factor, ...]

    @property
    def columns(self) -> list[str]:
        return [factor.base for factor in self.factors if factor.is_column]

    @property
    def name(self) -> str | None:
        """Of the column, if the term is just that. Only then may it hold text."""
        first = self.factors[0]
        return first.base if self.factors == (Factor(first.base, True, 1),) else None

    def __call__(self, row: Row) -> Any:
        """The value in a row, or None where a column has none."""
        if self.name:
            return row.get(self.name)
        above = below = magnitude(1)
        for factor in self.factors:
            base = row.get(factor.base) if factor.is_column else magnitude(factor.base)
            if base is None or isinstance(base, str) or (base < 0 and factor.power % 1):
                return None
            if factor.power < 0:
                below *= magnitude(base) ** -factor.power
            else:
                above *= magnitude(base) ** factor.power
        value = ratio(above, below)
        return plain(value) if value == value else None

    def bound(self, kind: Literal["bound", "certified"] = "bound") -> Term | None:
        """The same term with the theorem's or the certified bound in place of the error."""
        factors = tuple(
            Factor(getattr(column(f.base), kind) or f.base, f.is_column, f.power)
            if f.power > 0
            else f
            for f in self.factors
        )
        return Term(factors) if factors != self.factors else None

    @property
    def label(self) -> str:
        """For an axis."""
        first = self.factors[0]
        words = column(first.base).words if first.is_column and first.power == 1 else ""
        return f"{words}  {self.symbols}".strip()

    @property
    def symbols(self) -> str:
        def written(factor: Factor) -> str:
            base = column(factor.base).symbol if factor.is_column else factor.base
            power = abs(factor.power)
            if power == 1:
                return base
            base = f"({base})" if " " in base else base
            if power == 0.5:
                return f"√{base}"
            return f"{base}^{power:g}" if power % 1 else base + superscript(int(power))

        above = " ".join(written(factor) for factor in self.factors if factor.power > 0)
        below = [written(factor) for factor in self.factors if factor.power < 0]
        text = " / ".join([above or "1", *(f"({x})" if " " in x else x for x in below)])
        return re.sub("^u (f.) / u$", r"\1", text)


@lru_cache(maxsize=1024)
def term(text: str | float) -> Term:
    """Factors stand side by side or after *, and / divides by the next one."""
    rest, factors = str(text).strip(), []
    while rest and (match := _FACTOR.match(rest)):
        sign, name, numeral, power = match.groups()
        factors.append(
            Factor(name or numeral, bool(name), float(power or 1) * (-1 if sign == "/" else 1))
        )
        rest = rest[match.end() :]
    if rest or not factors:
        raise InputError(
            f'"{text}" is not a product of columns and numbers. '
            'Write it like "loss / u" or "10 u kappa^2".'
        )
    return Term(tuple(factors))
