"""Slabs of rows on all cores. They are too small for BLAS to share one slab among its threads."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from functools import cache
from itertools import pairwise
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Result = TypeVar("Result")

_FEWEST_EACH = 2  # items that are worth a thread

# BLAS has one count of threads for the process. Only one caller may lower and restore it.
_lowering = threading.Lock()


@cache
def _blas() -> Any:
    return ThreadpoolController().select(user_api="blas")


def shared_out(work: Callable[[Sequence[Item]], Result], items: Sequence[Item]) -> list[Result]:
    """`work` on consecutive parts of the items, on as many threads as BLAS may use."""
    if len(items) < 2 * _FEWEST_EACH or not _lowering.acquire(blocking=False):
        return [work(items)]
    try:
        allowed = min((library.num_threads for library in _blas().lib_controllers), default=1)
        count = min(allowed, len(items) // _FEWEST_EACH)
        if count < 2:
            return [work(items)]
        ends = pairwise(len(items) * i // count for i in range(count + 1))
        with _blas().limit(limits=1), ThreadPoolExecutor(count) as pool:
            futures = [pool.submit(copy_context().run, work, items[a:b]) for a, b in ends]
            return [future.result() for future in futures]
    finally:
        _lowering.release()
