"""Whether stored rows bear out what an experiment claims."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from gserr.experiments.spec.columns import Row
from gserr.experiments.spec.formulas import term
from gserr.experiments.spec.model import Expectation, Limits
from gserr.experiments.spec.selection import median, meets, select
from gserr.magnitude import decimal, ratio

THEOREM = "No verdict is “violated”, and no guaranteed error exceeds its bound."


@dataclass(frozen=True)
class Outcome:
    claim: str
    held: bool
    evidence: str
    observed: Any = None  # the median, where the claim is about one or about a printed value
    printed: float | None = None
    tolerance: str = ""  # around a printed value, in words
    rows: int = 0  # that it speaks of
    value: str = ""  # the term that was judged


def judge(expected: Sequence[Expectation], tables: Mapping[str, list[Row]]) -> list[Outcome]:
    """Of the spec's expectations, and of the theorem wherever a row has a verdict."""
    outcomes = [_judge(one, select(tables[one.data], one.where)) for one in expected]
    if judged := [row for row in tables["rows"] if row["verdict"]]:
        outcomes.append(_theorem(judged))
    return outcomes


def _judge(expected: Expectation, rows: list[Row]) -> Outcome:
    def outcome(held: bool, evidence: str, observed: Any = None) -> Outcome:
        return Outcome(
            expected.claim,
            held,
            evidence,
            observed,
            expected.printed,
            _tolerance(expected),
            len(rows),
            expected.value,
        )

    if not rows:
        return outcome(False, "no row matches its `where`")
    value = term(expected.value)
    values = [value(row) for row in rows]
    numbers = [x for x in values if x is not None and not isinstance(x, str | bool) and x == x]
    middle = median(numbers) if len(numbers) == len(rows) else None
    if expected.of == "median":
        if middle is None:
            return outcome(False, f"{len(rows) - len(numbers)} of {_rows(rows)} have no value")
        held = _passes(rows[values.index(middle)], expected)
        return outcome(held, f"the median of {_rows(rows)} is {_short(middle)}", middle)
    failing = [row for row in rows if not _passes(row, expected)]
    evidence = f"{len(rows) - len(failing)} of {_rows(rows)}"
    if numbers:
        ends = dict.fromkeys((_short(min(numbers)), _short(max(numbers))))
        evidence += f"; {expected.value} = {' to '.join(ends)}"
    held = len(failing) < len(rows) if expected.of == "some" else not failing
    if not held:
        evidence += f"; {_case(failing[0])} has {_short(value(failing[0]))}"
    return outcome(held, evidence, middle if expected.printed is not None else None)


def _tolerance(expected: Expectation) -> str:
    limits = {
        "within a factor of": expected.within and f"{expected.within:.8g}",
        "at least": expected.at_least and term(expected.at_least).symbols,
        "at most": expected.at_most and term(expected.at_most).symbols,
    }
    words = ", ".join(f"{words} {limit}" for words, limit in limits.items() if limit)
    return f"one of them {words}" if expected.of == "some" else words


def _passes(row: Row, expected: Expectation) -> bool:
    if not meets(row, expected.value, expected):
        return False
    if not expected.within:
        return True
    value = term(expected.value)(row)
    factor = 0 if isinstance(value, str) else ratio(value, expected.printed)
    return bool(1 / expected.within <= factor <= expected.within)


def _theorem(rows: list[Row]) -> Outcome:
    def bounded(row: Row) -> bool:
        return all(meets(row, x, Limits(at_most=f"{x}_bound")) for x in ("loss", "residual"))

    promised = [row for row in rows if row["verdict"] in ("guaranteed", "violated")]
    failing = [row for row in promised if row["verdict"] == "violated" or not bounded(row)]
    evidence = f"{len(promised) - len(failing)} guaranteed and within bounds, of {_rows(rows)}"
    return Outcome(
        THEOREM, not failing, evidence + "".join(f"; not {_case(x)}" for x in failing[:1])
    )


def _rows(rows: Sequence[Row]) -> str:
    return "1 row" if len(rows) == 1 else f"{len(rows)} rows"


def _case(row: Row) -> str:
    return f"case {row['case']} ({row['method']} on {row['matrix']})"


def _short(value: Any) -> str:
    if value is None:
        return "no value"
    if isinstance(value, str | int):
        return str(value)
    return f"{value if isinstance(value, float) else decimal(value):.3g}"
