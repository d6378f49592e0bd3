"""Figures of reports. They use no pyplot, and leave matplotlib's settings as they were."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from gserr.lazy import on_first_use
from gserr.process import load_matplotlib

if TYPE_CHECKING:
    from gserr.reports.figures.blocks import plot_blocks
    from gserr.reports.figures.sheet import save, to_bytes
    from gserr.reports.figures.slack import plot_slack

__all__ = ["plot_blocks", "plot_slack", "save", "to_bytes"]

# Workers import this package's labels, and should not wait for matplotlib.
_attribute, __dir__ = on_first_use(
    __name__, {"blocks": ["plot_blocks"], "slack": ["plot_slack"], "sheet": ["save", "to_bytes"]}
)


def __getattr__(name: str) -> Any:
    if name in __all__:
        load_matplotlib()
    return _attribute(name)
