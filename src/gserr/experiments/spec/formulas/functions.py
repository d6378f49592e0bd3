"""The functions that a formula may call."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from gserr import bounds
from gserr.bounds.numeric import Values, values
from gserr.errors import unknown_name
from gserr.magnitude import log2


class Function(NamedTuple):
    """`value` gives None outside its domain."""

    value: Callable[..., Any]
    fewest: int = 1  # arguments
    most: float = 1


def _logarithm(base: float) -> Function:
    return Function(lambda x: log2(x) / math.log2(base) if x >= 0 else None)


_PLAIN = {
    "sqrt": Function(lambda x: x**0.5 if x >= 0 else None),
    "log": _logarithm(math.e),
    "log2": _logarithm(2),
    "log10": _logarithm(10),
    "abs": Function(abs),
    "min": Function(min, 2, math.inf),
    "max": Function(max, 2, math.inf),
}


@cache
def function(name: str) -> Function:
    if name in _PLAIN:
        return _PLAIN[name]
    if name not in Values._fields:
        raise unknown_name("function", name, [*_PLAIN, *Values._fields])
    parameters = inspect.signature(getattr(bounds, name)).parameters.values()
    sizes = [x for x in parameters if x.name in ("m", "t", "p", "k", "d1")]

    def value(*given: Any) -> float | None:
        named = {"m": 1, "t": 0, "p": 1} | {
            x.name: float(y) for x, y in zip(sizes, given, strict=False)
        }
        if min(named["m"], named["p"], named["t"] + 1, named.get("k", 1)) < 1:
            return None
        return getattr(values(**{"k": named["t"] / named["p"] + 1} | named), name)  # type: ignore[arg-type]

    return Function(value, sum(x.default is x.empty for x in sizes), len(sizes))
