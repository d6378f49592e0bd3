"""Experiments: a TOML spec is run into stored rows, which are then drawn and judged."""

from __future__ import annotations

from typing import TYPE_CHECKING

from gserr.experiments.spec.shipped import SHIPPED
from gserr.lazy import on_first_use

if TYPE_CHECKING:
    from gserr.experiments.output.results import Results, load
    from gserr.experiments.tasks import redraw, reproduce, run

__all__ = ["SHIPPED", "Results", "load", "redraw", "reproduce", "run"]

# Listing the shipped experiments should not wait for the runner, nor a worker for matplotlib.
__getattr__, __dir__ = on_first_use(
    __name__, {"output.results": ["Results", "load"], "tasks": ["redraw", "reproduce", "run"]}
)
