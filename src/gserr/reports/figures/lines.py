"""Errors against a parameter, with their bounds, and with nothing dropped in silence."""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.lines import Line2D

from gserr.reports.figures.sheet import Legend, Sheet, label, rule
from gserr.reports.figures.style import GREY, INK, Style
from gserr.reports.figures.text import literal, number, superscript

_DOTS: tuple[Any, ...] = ((0, (1, 2)), (0, (4, 1.5, 1, 1.5)), (0, (4, 1.5, 1, 1.5, 1, 1.5)))
_LANE = 0.04  # of the height, for one series' breakdowns
_FARTHEST = 1e250  # matplotlib's ticks overflow near the end of the doubles


class Point(NamedTuple):
    x: Any
    y: Any
    spread: tuple[Any, Any] | None = None  # over seeds


@dataclass(frozen=True)
class Series:
    label: str
    style: Style
    points: Sequence[Point]
    bound: Sequence[Point] = ()
    breakdowns: Sequence[Any] = ()  # their x
    ringed: Sequence[Point] = ()  # such as values from the literature


@dataclass(frozen=True)
class Panel:
    series: Sequence[Series]
    title: str = ""
    x_label: str = ""
    y_label: str = ""
    x_scale: str = "log"
    y_scale: str = "log"
    bound_label: str = "bound"
    guides: dict[str, Sequence[Point]] = field(default_factory=dict)
    marks: dict[str, Any] = field(default_factory=dict)  # a label for all x from a value on
    y_range: Sequence[float] | None = None
    ring_label: str = "printed value"
    limit: float | None = None  # a level that the points should stay below
    x_values: Sequence[Any] = ()  # to be on the axis, though no series may have them


def draw_lines(panels: Sequence[Panel], sheet: Sheet) -> None:
    """The legend names all the series first, and then explains the other lines and marks."""
    drawn = [_draw(panel, axes) for panel, axes in zip(panels, sheet.axes, strict=True)]
    for entries in (*(legend for legend, _ in drawn), *(notes for _, notes in drawn)):
        sheet.legend |= entries


def _draw(panel: Panel, axes: Axes) -> tuple[Legend, Legend]:
    place = _XAxis(panel)
    legend: Legend = {}
    notes: Legend = {}
    log = panel.y_scale == "log"
    axes.set_yscale(panel.y_scale)
    low, high = panel.y_range or _limits(panel)
    broken = [series.label for series in panel.series if series.breakdowns]
    low, high = _with_room(low, high, log, min(0.4, _LANE * len(broken)))

    def line(points: Sequence[Point], shift: float = 0, **look: Any) -> Line2D:
        ys = [np.clip(_double(point.y), low, high) for point in points]
        return axes.plot([place(point.x) + shift for point in points], ys, **look)[0]

    for (name, points), dots in zip(panel.guides.items(), cycle(_DOTS)):
        xs, ys = [place(p.x) for p in points], [_double(p.y) or math.nan for p in points]
        (notes[name],) = axes.plot(xs, ys, color=GREY, linestyle=dots, linewidth=1)
    for index, series in enumerate(panel.series):
        (colour, marker), shift = series.style, place.dodge(index, len(panel.series))
        every = max(1, len(series.points) // 40)
        legend[series.label] = line(
            series.points, shift, color=colour, marker=marker, markevery=every, linewidth=1.3,
            markersize=(7.5 if marker == "*" else 5) + 2 * (len(series.points) == 1),
            markeredgecolor="white", markeredgewidth=0.4, linestyle="-" if place.joined else "",
            clip_on=False, zorder=4 - index / len(panel.series),
        )  # fmt: skip
        if spreads := [p for p in series.points if p.spread]:
            xs = [place(p.x) + shift for p in spreads]
            ends = np.clip([[_double(y) for y in p.spread or ()] for p in spreads], low, high).T
            if place.joined and len(spreads) > 1:
                axes.fill_between(xs, *ends, color=colour, alpha=0.16, linewidth=0)
            else:
                axes.vlines(xs, *ends, color=colour, alpha=0.4, linewidth=3)
        if series.bound:
            alone = len(series.bound) == 1 or not place.joined
            look = {"marker": "_", "markersize": 16, "linestyle": ""} if alone else {"ls": "--"}
            line(series.bound, shift, color=colour, linewidth=1.3, **look)
            notes[panel.bound_label] = Line2D([], [], color=INK, linewidth=1.3, **look)  # type: ignore[arg-type]
        if series.ringed:
            ring: dict[str, Any] = {"marker": "o", "markersize": 12, "mfc": "none", "ls": ""}
            line(series.ringed, shift, color=colour, zorder=5, clip_on=False, **ring)
            notes[panel.ring_label] = Line2D([], [], color=INK, **ring)
        if series.breakdowns:
            cross: dict[str, Any] = {"marker": "x", "markersize": 5.5, "mew": 1.5, "ls": ""}
            lane = 0.98 - broken.index(series.label) * min(_LANE, 0.4 / len(broken))
            xs = [place(x) + shift for x in series.breakdowns]
            across = axes.get_xaxis_transform()
            axes.plot(xs, [lane] * len(xs), color=colour, transform=across, **cross)
            notes["breakdown"] = Line2D([], [], color=INK, **cross)
        if any(p.y is not None and not low <= p.y <= high for p in series.points):
            notes["on the edge: zero, or off the scale"] = Line2D([], [], linestyle="")
    if panel.limit is not None:
        notes["limit"] = axes.axhline(panel.limit, color=INK, linestyle=_DOTS[1], linewidth=1)
    if not place.values:
        axes.text(0.5, 0.5, "nothing to show", transform=axes.transAxes, ha="center", color=GREY)
    axes.set_ylim(low, high)
    place.set_up(axes)
    if log:
        _decades(axes.yaxis, low, high)
    _draw_marks(panel, place, axes)
    label(axes, panel.x_label, panel.y_label, panel.title)
    rule(axes)
    return legend, notes


def _double(x: Any) -> float:
    return math.nan if x is None else float(x)


def _limits(panel: Panel) -> tuple[float, float]:
    points = [p for s in panel.series for p in (*s.points, *s.bound, *s.ringed)]
    ys = [_double(y) for p in points for y in (p.y, *(p.spread or ()))]
    ys.append(_double(panel.limit))
    least = 1 / _FARTHEST if panel.y_scale == "log" else -_FARTHEST
    ys = [y for y in ys if least <= y <= _FARTHEST] or [1.0]
    return min(ys), max(ys)


def shared_range(panels: Sequence[Panel]) -> tuple[float, float]:
    """The `y_range` that gives these panels one scale."""
    lows, highs = zip(*map(_limits, panels), strict=True)
    return min(lows), max(highs)


def _with_room(low: float, high: float, log: bool, above: float) -> tuple[float, float]:
    if log:
        low, high = np.log10(np.clip([low, high], 1 / _FARTHEST, _FARTHEST))
    span = max(high - low, 4.0) if log else (high - low) or 1.0
    low, high = low - 0.05 * span, high + (0.05 + 1.2 * above) * span
    return (10 ** max(low, -280), 10 ** min(high, 280)) if log else (low, high)


def _decades(axis: Axis, low: float, high: float) -> None:
    """Ticks at powers of ten that include 1, whatever their spacing."""
    first, last = math.log10(low), math.log10(high)
    if last - first < 1.5:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 3, 5)))
        axis.set_major_formatter(ticker.FuncFormatter(lambda x, _: number(x)))
    else:
        stride = next(s for s in (1, 2, 4, 5, 10, 20, 50, 100) if (last - first) / s <= 7.5)
        powers = [k for k in range(math.ceil(first), math.floor(last) + 1) if k % stride == 0]
        axis.set_ticks(
            [10.0**k for k in powers], [f"10{superscript(k)}" if k else "1" for k in powers]
        )
    axis.set_minor_locator(ticker.NullLocator())


class _XAxis:
    """Where an x lies: names side by side, and numbers where they belong."""

    def __init__(self, panel: Panel) -> None:
        xs = [x for s in panel.series for x in (*(p.x for p in s.points), *s.breakdowns)]
        xs += panel.x_values
        self.values = list(dict.fromkeys(xs))
        self.joined = not any(isinstance(x, str | bool) or x is None for x in xs)
        self.log = self.joined and panel.x_scale == "log" and all(x > 0 for x in xs)
        self._finite = [float(x) for x in xs if self.joined and sys.float_info.min < abs(x) < 1e280]

    def __call__(self, x: Any) -> float:
        if not self.joined:
            return self.values.index(x) if x in self.values else math.nan
        if abs(x) >= 1e280:  # such as the condition number of a singular matrix
            return 100 * max(self._finite, default=1)
        return float(x) or (min(self._finite, default=1) / 100 if self.log else 0)

    def dodge(self, index: int, count: int) -> float:
        return 0 if self.joined else (index - (count - 1) / 2) * min(0.15, 0.7 / count)

    def set_up(self, axes: Axes) -> None:
        places = [self(x) for x in self.values] or [1]
        whole = all(type(x) is int for x in self.values)
        if not self.joined:
            slanted = sum(len(number(x)) for x in self.values) > 36
            names = [literal(number(x), 28) for x in self.values]
            look: Any = (
                {"rotation": 30, "ha": "right", "rotation_mode": "anchor"} if slanted else {}
            )
            axes.set_xticks(places, names, **look)
            axes.set_xlim(-0.5, len(places) - 0.5)
        elif self.log:
            axes.set_xscale("log")
            low, high = min(places), max(places)
            room = max((math.log10(high) - math.log10(low)) * 0.04, 0.05)
            axes.set_xlim(low / 10**room, high * 10**room)
            _decades(axes.xaxis, *axes.get_xlim())
            if whole and len(places) <= 7 and high < 10**4:
                axes.set_xticks(places, [number(x) for x in self.values])
        elif whole:
            axes.update_datalim([(x, 1) for x in places], updatey=False)
            axes.autoscale(axis="x")
            axes.xaxis.set_major_locator(
                ticker.MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10])
            )


def _draw_marks(panel: Panel, place: _XAxis, axes: Axes) -> None:
    left, right = axes.get_xlim()
    for name, x in panel.marks.items():
        axes.axvspan(place(x), right, color=INK, alpha=0.05, linewidth=0, zorder=0)
        axes.axvline(place(x), color=GREY, linewidth=0.8, zorder=1)
        axes.annotate(
            literal(name), (place(x), 1), (0, 2), ("data", "axes fraction"), "offset points",
            ha="center", va="bottom", size=8.5, color=GREY,
        )  # fmt: skip
    axes.set_xlim(left, right)
