"""Experiments: a TOML spec is run into stored rows, which are then drawn and judged."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gserr.experiments.spec.shipped import SHIPPED

if TYPE_CHECKING:
    from gserr.experiments.output.results import Results, load
    from gserr.experiments.tasks import redraw, reproduce, run

__all__ = ["SHIPPED", "Results", "load", "redraw", "reproduce", "run"]

_MODULES = dict.fromkeys(("Results", "load"), "output.results") | dict.fromkeys(
    ("redraw", "reproduce", "run"), "tasks"
)


def __getattr__(name: str) -> Any:
    # Listing the shipped experiments should not wait for the runner, nor a worker for matplotlib.
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
