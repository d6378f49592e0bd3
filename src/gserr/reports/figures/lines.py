"""Errors against a parameter, with their bounds, and with nothing dropped in silence."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import ScaledTranslation

from gserr.reports.figures.panels import Panel, Point, Series, shared_range, within_doubles
from gserr.reports.figures.sheet import Legend, Sheet, rule
from gserr.reports.figures.style import GREY, INK, PALE, apart_in_grey
from gserr.reports.figures.text import literal, number, power_of_ten

_DOTS: tuple[Any, ...] = ((0, (1, 2)), (0, (4, 1.5, 1, 1.5)), (0, (4, 1.5, 1, 1.5, 1, 1.5)))
_MARKER_SCALES = {"*": 1.5, "D": 0.85, "s": 0.9, **dict.fromkeys("^v<>P", 1.25)}  # to look equal
_LANE = 0.05  # of the height, for one series' breakdowns


def draw_lines(panels: Sequence[Panel], sheet: Sheet) -> None:
    """The legend names all the series first, and then explains the other lines and marks."""
    if sheet.paper:
        looks = apart_in_grey({s.label: s.style for panel in panels for s in panel.series})
        panels = [
            replace(panel, series=[replace(s, style=looks[s.label]) for s in panel.series])
            for panel in panels
        ]
    drawn = [
        _Drawing(within_doubles(panel), axes, sheet)
        for panel, axes in zip(panels, sheet.axes, strict=True)
    ]
    room_for_marks = any(panel.marks for panel in panels)
    for index, drawing in enumerate(drawn):
        drawing.draw()
        panel, x_label, y_label = drawing.panel, drawing.panel.x_label, drawing.panel.y_label
        if not sheet.borrowed:  # neighbours share what they have in common
            if index % sheet.across and panels[index - 1].y_label == y_label:
                y_label = ""
            for below in drawn[index + sheet.across :][:1]:
                if not drawing.place.joined and drawing.place.values == below.place.values:
                    x_label = ""
                    drawing.axes.tick_params(labelbottom=False)
        sheet.label(drawing.axes, x_label, y_label, panel.title, 16 if room_for_marks else 6)
        sheet.legend |= drawing.legend
    for drawing in drawn:
        sheet.legend |= drawing.notes
    if any(drawing.clipped for drawing in drawn):
        sheet.legend["(on the frame: zero, or off the scale)"] = Line2D([], [], linestyle="")


class _Drawing:
    def __init__(self, panel: Panel, axes: Axes, sheet: Sheet) -> None:
        self.panel, self.axes, self.place = panel, axes, _XAxis(panel)
        self.paper, self.letters = sheet.paper, sheet.letters
        self.thickness = 0.9 if sheet.paper else 1.3
        self.legend: Legend = {}
        self.notes: Legend = {}
        self.broken = [series.label for series in panel.series if series.breakdowns]
        self.lane = min(_LANE, 0.4 / max(len(self.broken), 1))
        low, high = map(float, panel.y_range or shared_range([panel]))
        log = panel.y_scale == "log"
        self.low, self.high = _with_room(low, high, log)
        self.band = self.lane * (len(self.broken) + 0.6) if self.broken else 0
        ys = [p.y for series in panel.series for p in series.points if p.y is not None]
        self.clipped = any(not self.low <= y <= self.high for y in ys)

    def draw(self) -> None:
        panel, axes = self.panel, self.axes
        if not any(series.points or series.breakdowns for series in panel.series):
            axes.text(0.5, 0.5, panel.if_empty, transform=axes.transAxes, ha="center", color=GREY)
            axes.set(xticks=[], yticks=[])
            rule(axes)
            return
        axes.set_yscale("log" if panel.y_scale == "log" else "linear")
        for (name, points), dots in zip(panel.guides.items(), cycle(_DOTS)):
            xs, ys = [self.place(p.x) for p in points], [_double(p.y) for p in points]
            (self.notes[name],) = axes.plot(xs, ys, color=GREY, linestyle=dots, linewidth=1)
        for index, series in enumerate(panel.series):
            shift, depth = self.place.dodge(index), index / len(panel.series)
            self._observed(series, shift, index)
            self._around(series, shift, depth)
        if panel.limit is not None:
            look: Any = {"color": INK, "linestyle": _DOTS[1], "linewidth": 1}
            self.notes["limit"] = axes.axhline(panel.limit, **look)
        axes.set_ylim(self.low, self.high)
        self.place.set_up(axes, self.letters)
        if panel.y_scale == "log":
            _decades(axes.yaxis, self.low, self.high)
        for axis, scale in ((axes.xaxis, panel.x_scale), (axes.yaxis, panel.y_scale)):
            if scale == "exponent":
                axis.set_major_locator(ticker.MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
                axis.set_major_formatter(ticker.FuncFormatter(lambda k, _: power_of_ten(round(k))))
        _draw_marks(panel, self.place, axes)
        rule(axes)
        if self.broken:
            self._band()

    def _band(self) -> None:
        """Breakdowns lie in a band above the scale, in a row for each series, beside its marker."""
        axes = self.axes
        if not isinstance(axes.yaxis.get_major_locator(), ticker.FixedLocator):
            axes.set_yticks([y for y in axes.get_yticks() if self.low <= y <= self.high])
        scale = axes.yaxis.get_transform()
        low, high = scale.transform([self.low, self.high])
        top = low + (high - low) / (1 - self.band)
        top = min(top, 305) if self.panel.y_scale == "log" else top
        axes.set_ylim(self.low, scale.inverted().transform([top])[0])
        axes.spines["left"].set_bounds(self.low, self.high)
        axes.axhspan(self.high, axes.get_ylim()[1], color=PALE, linewidth=0, zorder=2.1)
        first = min(self.place(x) for series in self.panel.series for x in series.breakdowns)
        free, _ = (axes.transScale + axes.transLimits).transform((first, self.high))
        if free * self.letters > 13:  # the word fits to the left of the first cross
            axes.text(
                0.015, 1 - self.band / 2, "breakdown", transform=axes.transAxes, size=8, color=GREY,
                style="italic", va="center", zorder=2.2, in_layout=False,
            )  # fmt: skip

    def _line(self, points: Sequence[Point], shift: float, **look: Any) -> Line2D:
        ys = np.clip([_double(point.y) for point in points], self.low, self.high)
        xs = [self.place(point.x) + shift for point in points]
        return self.axes.plot(xs, ys, in_layout=False, **look)[0]

    def _observed(self, series: Series, shift: float, index: int) -> None:
        """Later series lie beneath and have larger markers, so that none is hidden altogether."""
        (colour, marker), depth = series.style, index / len(self.panel.series)
        joined = self.place.joined and len(series.points) > 1
        size = (4.3 if joined else 6.5) * (1 + 0.45 * depth) * _MARKER_SCALES.get(marker, 1)
        size *= 0.85 if self.paper else 1
        look: Any = {"color": colour, "marker": marker, "markersize": size, "clip_on": False}
        self.legend[series.label] = self._line(
            series.points, shift, linestyle="-" if joined else "", linewidth=self.thickness, mew=0,
            markevery=self._marked(series.points, index) if joined else None, zorder=4 - depth,
            **look,
        )  # fmt: skip
        if series.failing:
            hollow: Any = {"linestyle": "", "markerfacecolor": "white", "zorder": 4.5 - depth}
            self._line(series.failing, shift, **hollow, **look)
            self.notes["hollow: fails"] = Line2D([], [], color=INK, marker="o", ms=5, **hollow)
        if spreads := [point for point in series.points if point.spread]:
            xs = [self.place(point.x) + shift for point in spreads]
            ends = np.array([point.spread for point in spreads], float).clip(self.low, self.high).T
            if joined:
                self.axes.fill_between(xs, *ends, color=colour, alpha=0.16, linewidth=0)
            else:
                self.axes.vlines(xs, *ends, color=colour, alpha=0.4, linewidth=3)

    def _marked(self, points: Sequence[Point], index: int) -> list[int]:
        """Crowded curves take turns to show a marker. The ends of each stretch always have one."""
        crowded = len(self.panel.series) > 3 and len(points) > 10
        every = max(1 + len(points) // (40 if self.paper else 100), (2 + self.paper) * crowded)
        gaps = {-1, len(points), *(i for i, point in enumerate(points) if point.y is None)}
        return [i for i in range(len(points)) if (i - index) % every == 0 or gaps & {i - 1, i + 1}]

    def _around(self, series: Series, shift: float, depth: float) -> None:
        """Its bounds, its printed values and its breakdowns."""
        colour = series.style.colour
        look: dict[str, Any]
        if series.bound:
            joined = self.place.joined and len(series.bound) > 1
            look = {"ls": "--"} if joined else {"marker": "_", "ms": 16, "mew": 1.5, "ls": ""}
            look |= {"color": colour, "lw": self.thickness}
            keys = [self._line(series.bound, shift, zorder=3.2 - depth, **look)]
            if self.paper:  # in grey, only a marker says whose bound this is
                look = {"marker": series.style.marker, "ms": 3.5, "mew": 0, "ls": "", "c": colour}
                ends = [series.bound[0], series.bound[-1]] if joined else series.bound
                keys.append(self._line(ends, shift, zorder=3.2 - depth, **look))
            self.notes[series.bound_label] = tuple(keys)
        rings = {"printed value": (series.printed, 13), "certified bound": (series.certified, 9)}
        for name, (points, size) in rings.items():
            if points:
                look = {"marker": "o", "markersize": size, "markerfacecolor": "none", "ls": ""}
                self._line(points, shift, color=colour, zorder=5, clip_on=False, **look)
                self.notes[name] = Line2D([], [], color=INK, **look)
        if series.breakdowns:
            look = {"marker": "x", "markersize": 4.5, "mew": 1.3, "ls": ""}
            xs = [self.place(x) + shift for x in series.breakdowns]
            height = 1 - (self.broken.index(series.label) + 0.8) * self.lane
            across = self.axes.get_xaxis_transform()
            self.axes.plot(xs, [height] * len(xs), color=colour, transform=across, zorder=3, **look)
            self.notes["breakdown"] = Patch(color=PALE), Line2D([], [], color=INK, **look)
            look = {"marker": series.style.marker, "ms": 4.5, "mew": 0, "ls": "", "clip_on": False}
            beside = self.axes.transAxes + ScaledTranslation(
                0.07, 0, self.axes.figure.dpi_scale_trans
            )
            self.axes.plot(1, height, color=colour, transform=beside, **look)


def _double(x: Any) -> float:
    return math.nan if x is None else float(x)


def _with_room(low: float, high: float, log: bool) -> tuple[float, float]:
    if log:
        low, high = math.log10(low), math.log10(high)
    span = max(high - low, 4.0) if log else (high - low) or 1.0
    low, high = low - 0.05 * span, high + 0.05 * span
    return (10 ** max(low, -280), 10 ** min(high, 280)) if log else (low, high)


def _decades(axis: Axis, low: float, high: float, most: float = 7.5) -> None:
    """Ticks at powers of ten that include 1, whatever their spacing."""
    first, last = math.log10(low), math.log10(high)
    if last - first < 1.5:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 3, 5)))
        axis.set_major_formatter(ticker.FuncFormatter(lambda x, _: number(x)))
    else:
        stride = next(s for s in (1, 2, 4, 5, 10, 20, 50, 100, 200) if (last - first) / s <= most)
        powers = [k for k in range(math.ceil(first), math.floor(last) + 1) if k % stride == 0]
        axis.set_ticks([10.0**k for k in powers], [power_of_ten(k) for k in powers])
    axis.set_minor_locator(ticker.NullLocator())


class _XAxis:
    """Where an x lies: names side by side, and numbers where they belong."""

    def __init__(self, panel: Panel) -> None:
        xs = panel.xs
        self.values = list(dict.fromkeys(xs))
        self.joined = not any(isinstance(x, str | bool) or x is None for x in xs)
        self._abreast = len(panel.series) if not self.joined and len(xs) > len(self.values) else 1
        self.log = self.joined and panel.x_scale == "log" and all(x > 0 for x in xs)
        finite = [float(x) for x in xs if self.joined and math.isfinite(x)] or [1.0]
        low, high = min(finite), max(finite)
        step = (high - low) / 10 or 1
        self._ends = (0, 100 * high) if self.log else (low - step, high + step)
        self.infinite = self.joined and math.inf in xs  # as is a singular matrix's kappa

    def __call__(self, x: Any) -> float:
        if self.joined:
            return min(max(float(x), self._ends[0]), self._ends[1])
        return self.values.index(x) if x in self.values else math.nan

    def dodge(self, index: int) -> float:
        """Series that share a name on the axis stand side by side."""
        if self._abreast == 1:
            return 0
        return (index - (self._abreast - 1) / 2) * min(0.15, 0.7 / self._abreast)

    def set_up(self, axes: Axes, letters: int) -> None:
        places = [self(x) for x in self.values] or [1]
        whole = all(type(x) is int for x in self.values)
        if not self.joined:
            slanted = sum(len(number(x)) for x in self.values) > 0.75 * letters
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
            _decades(axes.xaxis, *axes.get_xlim(), most=min(7.5, max(3, letters / 5)))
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
    marks = panel.marks | ({"∞": math.inf} if place.infinite else {})
    order = sorted(marks, key=lambda name: place(marks[name]))
    for name, x in marks.items():
        side = {order[0]: "right", order[-1]: "left"} if len(marks) > 1 else {}  # to keep apart
        axes.axvspan(place(x), right, color=INK, alpha=0.05, linewidth=0, zorder=0)
        axes.axvline(place(x), color=GREY, linewidth=0.8, zorder=1)
        axes.annotate(
            literal(name), (place(x), 1), (0, 2), ("data", "axes fraction"), "offset points",
            ha=side.get(name, "center"), va="bottom", size=8.5, color=GREY,
        )  # fmt: skip
    axes.set_xlim(left, right)
