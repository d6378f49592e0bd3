"""From text to a `Term`, by this grammar. Factors that stand side by side are multiplied.

sum     = ["+" | "-"] product {("+" | "-") product}
product = power {["*" | "/"] power}
power   = ["-"] atom [("^" | "**") power]
atom    = numeral | column | function "(" sum {"," sum} ")" | "(" sum ")"
"""

from __future__ import annotations

import re
from functools import lru_cache

from gserr.errors import InputError
from gserr.experiments.spec.formulas.functions import function
from gserr.experiments.spec.formulas.tree import MAX_POWER, Term

MAX_LENGTH, MAX_NESTING = 1000, 20

_NUMERAL = r"(?:\d{1,30}(?:\.\d{0,30})?|\.\d{1,30})(?:[eE][-+]?\d{1,6})?(?![\d.]|[eE][-+]?\d)"
_TOKEN = re.compile(rf"{_NUMERAL}|[A-Za-z_]\w*\(?|\*\*|[\d.][\w.]*|\S", re.ASCII)
_ONLY_FACTORS = re.compile(
    rf"(?:\s*[*/]?\s*(?:[A-Za-z_]\w*|-?{_NUMERAL})(?:\^-?[\d.]+)?(?=[\s*/]|$))++", re.ASCII
)


@lru_cache(maxsize=1024)
def term(text: str | float) -> Term:
    formula = str(text).strip()
    if len(formula) > MAX_LENGTH:
        raise InputError(f'"{formula[:30]}..." is longer than {MAX_LENGTH} characters.')
    if _ONLY_FACTORS.fullmatch(formula):  # as format 1 has it: "u -2" is a product, "/ u" is 1 / u
        formula = re.sub(rf"(?<![^\s*/])-{_NUMERAL}", r"(\g<0>)", formula)
        formula = "1" * formula.startswith(("*", "/")) + formula
    try:
        parser = _Parser([*_TOKEN.findall(formula), ""])
        found = parser.sum(0)
        parser.expect("")
    except InputError as error:
        raise InputError(f'"{text}": {error}') from None
    return found


class _Parser:
    def __init__(self, tokens: list[str]) -> None:
        self.tokens = tokens[::-1]

    def _take(self, *wanted: str) -> str | None:
        return self.tokens.pop() if self.tokens[-1] in wanted else None

    def _unexpected(self) -> InputError:
        found = f'"{self.tokens[-1]}" is out of place' if self.tokens[-1] else "it ends too early"
        return InputError(f'{found}. Write a formula like "loss / u" or "(m + n) u kappa^2".')

    def expect(self, token: str) -> None:
        if self._take(token) is None:
            raise self._unexpected()

    def sum(self, depth: int) -> Term:
        signs, parts = self._take("+", "-") or "+", [self._product(depth)]
        while sign := self._take("+", "-"):
            signs += sign
            parts.append(self._product(depth))
        return parts[0] if signs == "+" else Term("sum", signs, tuple(parts))

    def _product(self, depth: int) -> Term:
        signs, parts = "*", [self._power(depth)]
        while (sign := self._take("*", "/")) or re.match(r"[\w.(]", self.tokens[-1]):
            signs += sign or "*"
            parts.append(self._power(depth))
        return parts[0] if signs == "*" else Term("product", signs, tuple(parts))

    def _power(self, depth: int) -> Term:
        if depth > MAX_NESTING:
            raise InputError(f"it is nested more than {MAX_NESTING} deep.")
        if self._take("-"):
            return Term("sum", "-", (self._power(depth + 1),))
        base = self._atom(depth + 1)
        if not self._take("^", "**"):
            return base
        exponent = self._power(depth + 1)
        if not exponent.columns and not ((x := exponent({})) is not None and abs(x) <= MAX_POWER):
            raise InputError(f"an exponent has to lie between -{MAX_POWER} and {MAX_POWER}.")
        return base if exponent({}) == 1 else Term("power", "^", (base, exponent))

    def _atom(self, depth: int) -> Term:
        token = self.tokens[-1]
        if re.fullmatch(_NUMERAL, token, re.ASCII):
            return Term("number", self.tokens.pop())
        if re.fullmatch(r"[A-Za-z_]\w*", token, re.ASCII):
            return Term("column", self.tokens.pop())
        if not token.endswith("("):
            raise self._unexpected()
        name, parts = self.tokens.pop()[:-1], [self.sum(depth)]
        while name and self._take(","):
            parts.append(self.sum(depth))
        self.expect(")")
        if name and not (known := function(name)).fewest <= len(parts) <= known.most:
            more = " or more" * (known.most > known.fewest)
            raise InputError(f"{name} takes {known.fewest}{more} arguments, not {len(parts)}.")
        return Term("call", name, tuple(parts)) if name else parts[0]
