"""Which rows a plot, a table or an expectation speaks of."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, TypeVar

from gserr.algorithms.registry import find_method
from gserr.errors import InputError
from gserr.experiments.spec.columns import Row
from gserr.experiments.spec.formulas import term
from gserr.experiments.spec.model import Limits, Where

K = TypeVar("K", bound=Hashable)


def select(rows: Iterable[Row], where: Where) -> list[Row]:
    return [row for row in rows if all(meets(row, text, limits) for text, limits in where.items())]


def meets(row: Row, text: str, limits: Limits) -> bool:
    """Whether a term keeps within the limits. A missing value, or NaN, keeps within none."""
    value = term(text)(row)
    if value is None or value != value:
        return False
    if limits.equals and not _among(text, value, limits.equals):
        return False
    if limits.differs_from and _among(text, value, limits.differs_from):
        return False
    least, most = (x and term(x)(row) for x in (limits.at_least, limits.at_most))
    for limit, given in ((least, limits.at_least), (most, limits.at_most)):
        if given and (isinstance(value, str) or limit is None or isinstance(limit, str)):
            return False
    return (least is None or least <= value) and (most is None or value <= most)


def _among(text: str, value: Any, choices: Sequence[Any]) -> bool:
    if text not in ("method", "local_qr"):
        return value in choices
    bare = value.partition(":")[0] if text == "method" else value  # stands for any settings
    return not {value, bare}.isdisjoint(map(own_name, choices))


def own_name(name: Any) -> Any:
    """Rows hold gserr's names of methods, but a spec may use BlockStab's throughout."""
    try:
        return find_method(name).name
    except InputError:  # such as a user's method, in results that are redrawn without it
        return name


def grouped(rows: Iterable[Row], key: Callable[[Row], K]) -> dict[K, list[Row]]:
    """In the order of first appearance."""
    groups: dict[K, list[Row]] = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return groups


def median(values: Iterable[Any]) -> Any:
    """Always one of the values, the higher of a middle pair: errors span too much to average."""
    ranked = sorted(values)
    return ranked[len(ranked) // 2]
