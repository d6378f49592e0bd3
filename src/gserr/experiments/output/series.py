"""How rows become the curves of a plot."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from gserr.experiments.spec.columns import SETTINGS, SWEEP, Row, column
from gserr.experiments.spec.formulas import Term, term
from gserr.experiments.spec.model import Expectation, Plot
from gserr.experiments.spec.selection import grouped, median, select
from gserr.reports.figures.panels import Panel, Point, Series
from gserr.reports.figures.style import Style, styles
from gserr.reports.figures.text import method_title, number

Key = tuple[Any, ...]

_SAME_FOR_ALL_SEEDS = {*SETTINGS, "m", "n", "u", "block", "column", "pair", "inequality"}
_NAMES = {"matrix", "matrix_label"}
_OF_THE_MATRIX = {*_NAMES, "m", "n", "kappa", "kappa_scaled"}
_CHOICES = ("grid", "arithmetic_label", "local_qr", "gram_arithmetic", "block_size")


def describe(name: str, value: Any) -> str:
    """One setting, for a legend or above a panel."""
    if value is None:
        return ""
    if name in ("method", "local_qr"):
        return ("local QR: " if name == "local_qr" else "") + method_title(value)
    if name == "gram_arithmetic":
        return f"Gram matrix in {value}"
    return value if isinstance(value, str) else f"{term(name).symbols} = {number(value)}"


def _count(rows: Sequence[Row], names: Sequence[str]) -> int:
    return len({tuple(row.get(name) for name in names) for row in rows})


def _along(rows: Sequence[Row], x: Term) -> list[str]:
    """The settings that change along a curve. Rows that agree in them are seeds of one point."""
    if all(name in _SAME_FOR_ALL_SEEDS or name.startswith(SWEEP) for name in x.columns):
        return x.columns
    swept = {name: _count(rows, [name]) for name in rows[0] if name.startswith(SWEEP)}
    if max(swept.values(), default=0) > 1:
        return [max(swept, key=swept.__getitem__)]
    return ["matrix_label"] if set(x.columns) <= _OF_THE_MATRIX else []


def _told_apart_by(panels: Sequence[tuple[list[Row], Term]]) -> list[str]:
    """The fewest settings that keep different runs off one curve."""
    chosen: list[str] = []
    swept = [name for name in panels[0][0][0] if name.startswith(SWEEP)]
    for name in ("method_label", "matrix_label", *_CHOICES, *swept):
        for rows, x in panels:
            known = [*chosen, *_along(rows, x)]
            if name == "method_label" or (name == "matrix_label" and not _NAMES & set(known)):
                known = []  # two methods, or two matrices, never share a curve
            if _count(rows, [*known, name]) > _count(rows, known):
                chosen.append(name)
                break
    return chosen or ["method_label"]


class Curves:
    """The series of a plot, which have the same label and style in each of its panels."""

    def __init__(
        self, plot: Plot, panels: Sequence[tuple[list[Row], Term]], printed: Sequence[Expectation]
    ) -> None:
        self.plot, self.printed = plot, printed
        self.names = plot.series or _told_apart_by(panels)
        self.groups = groups = grouped((row for rows, _ in panels for row in rows), self._key)
        looks = styles([rows[0]["method"] for rows in groups.values()])
        self.styles: dict[Key, Style] = dict(zip(groups, looks, strict=True))

    def _key(self, row: Row) -> Key:
        return tuple(term(name)(row) for name in self.names)

    def _label(self, key: Key) -> str:
        parts = (describe(name, value) for name, value in zip(self.names, key, strict=True))
        return ", ".join(filter(None, parts)) or "the rest"

    def _bound_label(self, key: Key) -> str:
        """One key for a series' bounds in all panels. It names the series if others have some."""
        bounds = [bound for y in self.plot.y if (bound := term(y).bound())]
        owners = [k for k, rows in self.groups.items() if any(b(r) for b in bounds for r in rows)]
        names = list(dict.fromkeys(bound.symbols for bound in bounds))
        whose = f" of {self._label(key)}" * (len(owners) > 1)
        return f"bound{'s' * (len(names) > 1)} {' and '.join(names)}{whose}"

    def _printed(self, rows: list[Row], x: Term, y: Term) -> Iterator[Point]:
        for expected in self.printed:
            size = (expected.value, y.name) == ("product", "overlap")
            if (size or term(expected.value) == y) and (chosen := select(rows, expected.where)):
                printed = expected.printed or 0
                yield Point(median(map(x, chosen)), abs(printed) if size else printed)

    def panel(self, rows: list[Row], x: Term, y: Term, title: str) -> Panel:
        plot, along = self.plot, _along(rows, x)
        if unplaced := [row for row in rows if x(row) is None]:
            cause = "broke down" if all(row["breakdown"] for row in unplaced) else "not shown"
            title += f" ({cause}: {', '.join(map(self._label, grouped(unplaced, self._key)))})"
        rows = [row for row in rows if x(row) is not None]
        bound, certified = (y.bound(), y.bound("certified")) if plot.bounds else (None, None)

        def seeds(rows: list[Row]) -> list[list[Row]]:
            groups = list(grouped(rows, lambda row: tuple(map(row.get, along))).values())
            named = any(isinstance(x(row), str) for row in rows)
            return groups if named else sorted(groups, key=lambda group: median(map(x, group)))

        def series(key: Key, rows: list[Row]) -> Series:
            groups = seeds(rows)
            return Series(
                self._label(key),
                self.styles[key],
                _points(groups, x, y),
                [p._replace(spread=None) for p in _points(groups, x, bound)] if bound else [],
                self._bound_label(key),
                [median(map(x, g)) for g in groups if any(row["breakdown"] for row in g)],
                list(self._printed(rows, x, y)),
                certified=_points(groups, x, certified) if certified else [],
            )

        guides = plot.guides if plot.guided is None or y in map(term, plot.guided) else []
        marked = {mark.label: select(rows, mark.where) for mark in plot.marks}
        return Panel(
            [series(*group) for group in grouped(rows, self._key).items()],
            title.strip(),
            plot.x_label or x.label,
            plot.y_label or y.label,
            plot.x_scale or _scale(rows, x),
            plot.y_scale or (column(y.name).scale if y.name else "log"),
            {term(text).symbols: _points(seeds(rows), x, term(text)) for text in guides},
            {name: min(map(x, chosen)) for name, chosen in marked.items() if chosen},
            plot.range,
            column(y.name).limit if y.name else None,
        )


def _points(groups: list[list[Row]], x: Term, y: Term) -> list[Point]:
    """A point without a value leaves a gap in its curve."""
    points = []
    for group in groups:
        ys = [value for value in map(y, group) if value is not None and not isinstance(value, str)]
        spread = (min(ys), max(ys)) if len(ys) > 1 else None
        points.append(Point(median(map(x, group)), median(ys) if ys else None, spread))
    return points if any(point.y is not None for point in points) else []


def _scale(rows: list[Row], x: Term) -> str:
    """Linear for equal steps of a count, such as the exponents 1, 2, 3 of a sweep."""
    values = sorted({x(row) for row in rows if type(x(row)) is int})
    if len({high - low for low, high in pairwise(values)}) == 1:
        return "linear"
    return column(x.name).scale if x.name else "log"
