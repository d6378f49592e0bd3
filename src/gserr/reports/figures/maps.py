"""A grid of cells, coloured by the order of magnitude of a number, or by a word."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import colormaps, ticker
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize, to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from gserr.reports.figures import style
from gserr.reports.figures.panels import exponent
from gserr.reports.figures.sheet import LETTER, LINE, Sheet
from gserr.reports.figures.text import literal, number, power_of_ten

BREAKDOWN = "breakdown"

_WORDS = {
    "(3.3) holds": style.BLUE,
    "only (3.6) holds": style.SKY,
    "neither holds": style.ORANGE,
    "guaranteed": style.BLUE,
    "not_guaranteed": style.ORANGE,
    "vacuous": style.PINK,
    "violated": style.RED,
}
_OTHER_WORDS = (style.GREEN, style.WINE, style.OLIVE, style.SKY, style.PINK, style.ORANGE)
_MOST_NUMBERED = 400  # cells in a figure


@dataclass(frozen=True)
class Map:
    cells: Mapping[tuple[Any, Any], Any]  # by x and y: a number, a word, BREAKDOWN or None
    title: str = ""


def ordered(values: Sequence[Any]) -> list[Any]:
    """Numbers by size, and anything else as it came."""
    distinct = list(dict.fromkeys(values))
    return distinct if any(isinstance(x, str) or x is None for x in distinct) else sorted(distinct)


def axes_of(maps: Sequence[Map]) -> tuple[list[Any], list[Any]]:
    cells = [cell for one in maps for cell in one.cells]
    return ordered([x for x, _ in cells]), ordered([y for _, y in cells])


def sheet_for(maps: Sequence[Map], axes: Any, across: int, look: style.FigureStyle) -> Sheet:
    """Cells have room for their numbers if they are few, and else only for their names."""
    xs, ys = axes_of(maps)
    few = sum(len(one.cells) for one in maps) <= _MOST_NUMBERED
    width = min(7.5, max(6.6 / across, (0.38 if few else 0.2) * len(xs)))
    height = min(9.0, max(4.2 / across, (0.2 if few else 0.15) * len(ys) + 0.9))
    if look == "paper":
        height = max(2.2, (0.16 if few else 0.125) * len(ys) + 0.75)
    wide = len(xs) > 6 or max(len(number(y)) for y in ys) > 12
    margin = 3.2 + (across > 1) * few
    return Sheet(
        len(maps), axes, across=across, size=(width, height), margin=margin, style=look, wide=wide
    )


def draw_maps(
    maps: Sequence[Map],
    sheet: Sheet,
    labels: tuple[str, str, str],
    value_range: Sequence[float] | None = None,
) -> None:
    """One panel for each map, all on one scale. `labels` are of x, y and the value."""
    xs, ys = axes_of(maps)
    values = [v for one in maps for v in one.cells.values() if v is not None and v != BREAKDOWN]
    words = [v for v in dict.fromkeys([*_WORDS, *values]) if isinstance(v, str) and v in values]
    own = [_WORDS.get(w, _OTHER_WORDS[i % len(_OTHER_WORDS)]) for i, w in enumerate(words)]
    colours = dict(zip(words, sheet.fills(own), strict=True))
    names = LETTER * min(40, max(len(number(y)) for y in ys))
    beside = names + (1 if sheet.paper else 2.2)  # inches, roughly, as is the width of a cell
    cell = (sheet.figure.get_figwidth() - beside) / sheet.across / len(xs)
    roomy = cell > 3.5 * LETTER or not sheet.paper
    numbered = roomy and sum(len(one.cells) for one in maps) <= _MOST_NUMBERED
    if not sheet.borrowed:
        sheet.letters = max(11, int(cell * len(xs) / (LETTER if sheet.paper else 1.3 * LETTER)))
    sheet.legend |= {word: Patch(color=colour) for word, colour in colours.items()}
    powers = [exponent(v) for v in value_range or values if not isinstance(v, str)]
    powers = [power for power in powers if math.isfinite(power)] or [0]
    norm = Normalize(
        math.floor(min(powers)), max(math.ceil(max(powers)), math.floor(min(powers)) + 1)
    )
    scale = ScalarMappable(norm, colormaps["cividis"])
    for index, (one, axes) in enumerate(zip(maps, sheet.axes, strict=True)):
        image, crosses = np.ones((len(ys), len(xs), 4)), []
        for (x, y), value in one.cells.items():
            j, i = xs.index(x), ys.index(y)
            if value == BREAKDOWN:
                crosses.append((j, i))
            elif isinstance(value, str):
                image[i, j] = to_rgba(colours[value])
            elif value is not None:
                power = exponent(value)
                image[i, j] = scale.cmap(float(np.clip(norm(power), 0, 1)))
                if numbered:
                    ink = "black" if image[i, j, :3].mean() > 0.48 else "white"
                    shown = f"{round(power) if math.isfinite(power) else power}"
                    shown = shown.replace("-", "−").replace("inf", "∞")
                    axes.text(j, i, shown, c=ink, size=7, ha="center", va="center", in_layout=False)
        edges = np.arange(len(xs) + 1) - 0.5, np.arange(len(ys) + 1) - 0.5
        axes.pcolormesh(*edges, image, edgecolors="white", linewidth=0.5)
        if crosses:
            look: dict[str, Any] = {"marker": "x", "color": style.RED, "markersize": 5, "ls": ""}
            axes.plot(*zip(*crosses, strict=True), **look)
            sheet.legend[BREAKDOWN] = Line2D([], [], **look)
        first, last = index % sheet.across == 0, index + sheet.across >= len(maps)
        _name_cells(axes, xs, ys, cell, first or sheet.borrowed, last or sheet.borrowed)
        sheet.label(axes, labels[0] * last, labels[1] * first, one.title)
        axes.tick_params(length=0, labelsize=8.5)
        axes.spines[:].set_visible(False)
    if len(words) < len(set(values)):
        bar = sheet.figure.colorbar(
            scale,
            ax=sheet.axes,
            fraction=0.04,
            pad=0.02,
            aspect=35 * math.ceil(len(maps) / sheet.across),
        )
        bar.locator = ticker.MaxNLocator(8, integer=True, steps=[1, 2, 4, 5, 10])
        bar.formatter = ticker.FuncFormatter(lambda k, _: power_of_ten(round(k)))
        bar.set_label(
            literal(labels[2], 34) + "\na cell shows its power of ten" * numbered, size=9.5
        )
        bar.ax.tick_params(labelsize=9)


def _name_cells(
    axes: Any, xs: list[Any], ys: list[Any], cell: float, left: bool, below: bool
) -> None:
    named = any(isinstance(x, str) for x in xs)
    needed = max(len(number(x)) + 1 for x in xs) * LETTER
    stride = 1 if named else max(math.ceil(len(xs) / 16), math.ceil(needed / max(cell, 0.01)))
    slant = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if named else {}
    if named and cell < 2.2 * LINE:
        slant = {"rotation": 90}
    names = [literal(number(x), 40) * below for x in xs[::stride]]
    axes.set_xticks(range(0, len(xs), stride), names, **slant)
    axes.set_yticks(range(len(ys)), [literal(number(y), 40) * left for y in ys])
    if any(isinstance(y, str) for y in ys):  # names read downwards, and numbers upwards
        axes.invert_yaxis()
