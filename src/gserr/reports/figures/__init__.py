"""Figures of reports. They use no pyplot, and change none of matplotlib's settings."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gserr.reports.figures.blocks import plot_blocks
    from gserr.reports.figures.sheet import save, to_bytes
    from gserr.reports.figures.slack import plot_slack

__all__ = ["plot_blocks", "plot_slack", "save", "to_bytes"]

_MODULES = {"plot_blocks": "blocks", "plot_slack": "slack", "save": "sheet", "to_bytes": "sheet"}


def __getattr__(name: str) -> Any:
    # Workers import this package's labels, and should not wait for matplotlib.
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
