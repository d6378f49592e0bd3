"""Tall, narrow blocks by leaves of rows: a leaf stays in cache, and each core takes its own."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import reduce
from itertools import pairwise
from typing import Any

from gserr.arithmetic.hardware.threads import shared_sum
from gserr.arithmetic.operations import Matrix

_ROWS, _FEWEST, _WIDEST = 4096, 4, 128
_WORTH_THREADS = 2**22  # entries


def leaves_of(B: Matrix) -> list[slice]:
    """None at all, unless B is worth cutting up."""
    (m, p), count = B.shape, len(B) // _ROWS
    if count < _FEWEST or not 1 < p <= _WIDEST:
        return []
    return [slice(*ends) for ends in pairwise(m * i // count for i in range(count + 1))]


def worth_threads(B: Matrix) -> bool:
    return bool(B.size >= _WORTH_THREADS)


def each(function: Callable[[Any], Any], items: list[Any]) -> list[Any]:
    """As `map`, on all cores."""
    return shared_sum(lambda part: list(map(function, part)), items)


def total(function: Callable[[slice], Matrix], leaves: list[slice]) -> Matrix:
    """The sum of `function` over the leaves."""
    return shared_sum(lambda part: reduce(operator.add, map(function, part)), leaves)
