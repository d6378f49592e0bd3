"""What all figures share: panels, a title, a legend beside the data, and saving."""

from __future__ import annotations

import io
import math
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gserr.errors import InputError, unknown_name
from gserr.files import write_bytes
from gserr.process import drawing
from gserr.reports.figures.style import GREY, PALE
from gserr.reports.figures.text import literal

Legend = dict[str, Artist]  # by label, so that panels share their entries

_DPI = 150
_UNDATED: dict[str, Any] = {"png": {}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """Shows in a notebook that has never imported pyplot."""
        return to_bytes(self, "png")


class Sheet:
    """A new figure of `count` panels, or the caller's axes, whose figure is then left alone."""

    def __init__(
        self,
        count: int,
        axes: Axes | Iterable[Axes] | None = None,
        *,
        across: int | None = None,
        size: tuple[float, float] | None = None,
        margin: float = 2.0,  # inches beside the panels, for the legend
    ) -> None:
        self.legend: Legend = {}
        self.borrowed = axes is not None
        self.across = across = min(count, across or (2 if count == 4 else 3))
        down = math.ceil(count / across)
        if axes is not None:
            self.axes: list[Axes] = list(np.ravel(np.array(axes, dtype=object)))
            if len(self.axes) not in (1, count) or not all(isinstance(x, Axes) for x in self.axes):
                raise InputError(
                    f"pass one matplotlib Axes, or one for each panel, of which there are {count}."
                )
            self.figure: Figure = self.axes[0].figure.figure
            if len(self.axes) < count:
                self.axes = _divided(self.axes[0], down, across, count)
            return
        width, height = size or {1: (6.6, 4.6), 2: (4.3, 3.4)}.get(across, (3.3, 2.9))
        inches = (across * width + margin, down * height + 0.8)
        self.figure = _Figure(inches, layout="constrained", facecolor="white")
        grid = self.figure.add_gridspec(down, across)
        self.axes = [self.figure.add_subplot(grid[i]) for i in range(count)]

    def finish(self, title: str, note: str = "") -> Figure:
        """`title` states the finding, and `note` what was run."""
        letters = self.figure.get_figwidth()
        if not self.borrowed:
            left: dict[str, Any] = {"x": 0.01, "ha": "left"}
            self.figure.suptitle(literal(title, int(9 * letters)), size=12.5, weight="bold", **left)
            if note:
                self.figure.supxlabel(literal(note, int(15 * letters)), size=8.5, c=GREY, **left)
        if self.legend:
            handles = list(self.legend.values())
            options: dict[str, Any] = {"frameon": False, "fontsize": 9, "handlelength": 2.4}
            blank = [" "] * len(handles)  # matplotlib would hide a label that starts with "_"
            if self.borrowed:
                last = self.axes[-1]
                box = last.legend(handles, blank, loc=(1.02, 0), **options)
            else:
                columns = math.ceil(len(handles) / (4 * self.figure.get_figheight()))
                place: Any = "outside right center"
                box = self.figure.legend(handles, blank, loc=place, ncols=columns, **options)
            for text, label in zip(box.get_texts(), self.legend, strict=True):
                text.set_text(literal(label, 30))
        return self.figure


def _divided(axes: Axes, down: int, across: int, count: int) -> list[Axes]:
    axes.set_axis_off()
    gap = 0.3  # of a panel, for its labels
    width, height = 1 / (across + gap * (across - 1)), 1 / (down + gap * (down - 1))
    corners = (
        (j * width * (1 + gap), 1 - height - i * height * (1 + gap))
        for i in range(down)
        for j in range(across)
    )
    return [axes.inset_axes((x, y, width, height)) for x, y in list(corners)[:count]]


def label(axes: Axes, x: str = "", y: str = "", title: str = "", pad: float = 6) -> None:
    axes.set_xlabel(literal(x, 60), size=9.5)
    axes.set_ylabel(literal(y, 60), size=9.5)
    axes.set_title(literal(title, 48), size=10, loc="left", pad=pad)
    axes.tick_params(labelsize=9, color=GREY)


def rule(axes: Axes, along: Sequence[Any] = ("x", "y")) -> None:
    """A light grid, and no box."""
    for direction in along:
        axes.grid(axis=direction, color=PALE, linewidth=0.6)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(GREY)


def to_bytes(figure: Figure, kind: str = "png") -> bytes:
    """The contents of a PNG, PDF or SVG file."""
    if kind not in _UNDATED:
        raise unknown_name("kind of figure file", kind, _UNDATED)
    file = io.BytesIO()
    with drawing(own=isinstance(figure, _Figure)):
        figure.savefig(file, format=kind, dpi=_DPI, metadata=_UNDATED[kind])
    return file.getvalue()


def save(figure: Figure, path: str | os.PathLike[str]) -> None:
    """Write the figure in the format that the suffix names."""
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in _UNDATED:
        raise InputError(f"{path}: a figure's file name ends in .png, .pdf or .svg.")
    write_bytes(path, to_bytes(figure, kind))
