"""A parsed formula: its value in a row, and how a legend writes it."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from typing import Any, Literal

from gserr.experiments.spec.columns import Row, column
from gserr.experiments.spec.formulas.functions import function
from gserr.magnitude import magnitude, plain, ratio
from gserr.reports.figures.text import subscript, superscript

MAX_POWER = 10_000
_FARTHEST = magnitude(1, 10**9)

Kind = Literal["number", "column", "sum", "product", "power", "call"]


@dataclass(frozen=True)
class Term:
    """`text` is a numeral or a name. For a sum or a product it has the sign before each part."""

    kind: Kind
    text: str = ""
    parts: tuple[Term, ...] = ()

    @property
    def columns(self) -> list[str]:
        return [self.text] if self.name else [x for part in self.parts for x in part.columns]

    @property
    def name(self) -> str | None:
        """Of the column, if the term is just that. Only then may it hold text."""
        return self.text if self.kind == "column" else None

    def __call__(self, row: Row) -> Any:
        """The value in a row, or None where a column has none or the formula is undefined."""
        if self.name:
            return row.get(self.name)
        try:
            return plain(self._value(row))
        except ArithmeticError:
            return None

    def _value(self, row: Row) -> Any:
        values = [part._value(row) for part in self.parts]
        signed = list(zip(self.text, values, strict=False))
        value: Any
        match self.kind:
            case "number":
                value = self.text
            case "column":
                value = None if isinstance(cell := row.get(self.text), str) else cell
            case "sum":
                value = sum(x if sign == "+" else -x for sign, x in signed)
            case "product":
                value = ratio(*(math.prod(x for y, x in signed if y == sign) for sign in "*/"))
            case "power":
                value = _power(*values)
            case "call":
                value = function(self.text).value(*values)
        if value is None or (value := magnitude(value)) != value:
            raise ArithmeticError
        if 0 < abs(value) < 1 / _FARTHEST or _FARTHEST < abs(value) < math.inf:
            raise OverflowError
        return value

    def bound(self, kind: Literal["bound", "certified"] = "bound") -> Term | None:
        """The same term with the theorem's or the certified bound in place of the error."""
        return bounded if (bounded := self._bounded(kind)) != self else None

    def _bounded(self, kind: str) -> Term:
        """Only where the term surely grows with the error."""
        if self.name:
            return replace(self, text=getattr(column(self.name), kind) or self.name)
        if self.kind in ("sum", "product"):
            grows = [sign in "+*" for sign in self.text]
        elif self.kind == "power":
            grows = [(self.parts[1]({}) or 0) > 0, False]
        else:
            grows = [True] * len(self.parts)
        parts = (x._bounded(kind) if y else x for x, y in zip(self.parts, grows, strict=True))
        return replace(self, parts=tuple(parts))

    @property
    def label(self) -> str:
        """For an axis."""
        first = self.parts[0] if self.kind == "product" else self
        return f"{column(first.name).words if first.name else ''}  {self.symbols}".strip()

    @property
    def symbols(self) -> str:
        signed = list(zip(self.text, self.parts, strict=False))
        match self.kind:
            case "number":
                return self.text
            case "column":
                return column(self.text).symbol
            case "sum":
                text = "".join(f" {sign} {x._factor}" for sign, x in signed).replace(" - ", " − ")
                return text[3:] if self.text[0] == "+" else f"−{text[3:]}"
            case "product":
                above = " ".join(x._factor for sign, x in signed if sign == "*")
                above = re.sub(r"(?<=\S) (?=\d)(?<![+−/,] )", " · ", above)
                text = " / ".join([above, *(x._atom for sign, x in signed if sign == "/")])
                return re.sub("^u (f.) / u$", r"\1", text)
            case "power":
                base, power = self.parts[0]._atom, self.parts[1]({})
                if power == 0.5:
                    return f"√{base}"
                whole = isinstance(power, float) and power.is_integer()
                return base + (superscript(int(power)) if whole else f"^{self.parts[1]._atom}")
        if self.text == "sqrt":
            return f"√{self.parts[0]._atom}"
        return f"{subscript(self.text)}({', '.join(x.symbols for x in self.parts)})"

    @property
    def _factor(self) -> str:
        return f"({self.symbols})" if self.kind == "sum" else self.symbols

    @property
    def _atom(self) -> str:
        loose = " " in self.symbols and self.kind != "call"
        return f"({self.symbols})" if loose or self.kind == "sum" else self.symbols


def _power(base: Any, exponent: Any) -> Any:
    if abs(exponent) > MAX_POWER or (base < 0 and exponent % 1):
        return None
    return base**exponent if exponent >= 0 else ratio(1, base**-exponent)
