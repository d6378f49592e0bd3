"""The figure that a spec's [[plot]] describes, from stored rows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from matplotlib.figure import Figure

from gserr.errors import InputError
from gserr.experiments.output.series import Curves, describe
from gserr.experiments.spec.columns import Row
from gserr.experiments.spec.formulas import term
from gserr.experiments.spec.model import Plot, Spec
from gserr.experiments.spec.selection import grouped, median, select
from gserr.reports.figures.blocks import block_panels
from gserr.reports.figures.lines import draw_lines
from gserr.reports.figures.maps import BREAKDOWN, Map, draw_maps, sheet_for
from gserr.reports.figures.panels import Panel, shared_range
from gserr.reports.figures.sheet import Sheet
from gserr.reports.figures.slack import draw_slack
from gserr.reports.figures.style import FigureStyle
from gserr.reports.figures.text import method_title, number

_MOST_PANELS = 36
_MOST_ACROSS = {"lines": 4, "map": 5}  # on paper

Panels = dict[str, list[Row]]  # by title


def draw(
    plot: Plot, spec: Spec, rows: list[Row], axes: Any = None, style: FigureStyle = "default"
) -> Figure:
    """`rows` are those of the plot's `data`."""
    rows = select(rows, plot.where)
    if not rows:
        sheet = Sheet(1, axes, style=style)
        sheet.label(
            sheet.axes[0], title="No rows: none match the plot's `where`, or all runs broke down."
        )
        sheet.axes[0].set_axis_off()
        return sheet.finish(plot.title or spec.title)
    panels = _panels(plot, rows)
    if len(panels) > _MOST_PANELS:
        raise InputError(
            f'plot "{plot.name}" would have {len(panels)} panels. '
            f"Narrow it to {_MOST_PANELS} with `where`, and use `gserr plot --spec` to redraw."
        )
    if plot.kind == "lines":
        sheet = _lines(plot, spec, panels, axes, style)
    elif plot.kind == "map":
        sheet = _maps(plot, panels, axes, style)
    elif plot.kind == "blocks":
        sheet = _blocks(panels, axes, style)
    else:
        sheet = draw_slack(panels, axes, style=style)
    return sheet.finish(plot.title or spec.title, _note(plot, rows), plot.caption)


def _panels(plot: Plot, rows: list[Row]) -> Panels:
    name = plot.panels
    if name:
        return grouped(rows, lambda row: describe(name, term(name)(row)))
    if plot.kind not in ("blocks", "slack"):
        return {"": rows}
    names = ("matrix", "method_label", "local_qr", "block_size", "arithmetic")
    varied = [name for name in names if len({row[name] for row in rows}) > 1]
    return grouped(rows, lambda row: ", ".join(filter(None, (describe(x, row[x]) for x in varied))))


def _lines(plot: Plot, spec: Spec, panels: Panels, axes: Any, style: FigureStyle) -> Sheet:
    """A row of panels for each y. Several x's belong to the panels in turn."""
    xs = [term(plot.x[i % len(plot.x)]) for i in range(len(panels))]
    printed = [e for e in spec.expect if e.printed and e.data == plot.data]
    curves = Curves(plot, list(zip(panels.values(), xs, strict=True)), printed)
    drawn: list[Panel] = []
    for y in plot.y:
        row = [
            curves.panel(rows, x, term(y), title)
            for (title, rows), x in zip(panels.items(), xs, strict=True)
        ]
        drawn += [replace(panel, y_range=plot.range or shared_range(row)) for panel in row]
    stacked = len(panels) > 1 and len(plot.y) > 1
    return _sheet_of(drawn, axes, style, plot.across or (len(panels) if stacked else None))


def _sheet_of(panels: Sequence[Panel], axes: Any, style: FigureStyle, across: int | None) -> Sheet:
    if across and style == "paper":
        across = min(across, _MOST_ACROSS["lines"])
    sheet = Sheet(len(panels), axes, across=across, style=style)
    draw_lines(panels, sheet)
    return sheet


def _blocks(panels: Panels, axes: Any, style: FigureStyle) -> Sheet:
    pairs = [block_panels(rows, title) for title, rows in panels.items()]
    rows = list(zip(*pairs, strict=True))
    drawn = [replace(panel, y_range=shared_range(row)) for row in rows for panel in row]
    return _sheet_of(drawn, axes, style, max(len(pairs), 2))


def _maps(plot: Plot, panels: Panels, axes: Any, style: FigureStyle) -> Sheet:
    x, y, value = term(plot.x[0]), term(plot.y[0]), term(plot.value)

    def cell(rows: list[Row]) -> Any:
        """Of several seeds, the median or the commonest word. One breakdown marks the cell."""
        if any(row["breakdown"] for row in rows):
            return BREAKDOWN
        values = [v for v in map(value, rows) if v is not None]
        if any(isinstance(v, str | bool) for v in values):
            return str(Counter(values).most_common(1)[0][0])
        return median(values) if values else None

    def place(row: Row) -> tuple[Any, ...]:
        return tuple(
            method_title(t(row)) if t.name in ("method", "local_qr") and t(row) else t(row)
            for t in (x, y)
        )

    maps = [
        Map({at: cell(group) for at, group in grouped(rows, place).items()}, title)
        for title, rows in panels.items()
    ]
    across = min(len(maps), plot.across or 4)
    if style == "paper":
        across = min(across, _MOST_ACROSS["map"])
    sheet = sheet_for(maps, axes, across, style)
    labels = plot.x_label or x.label, plot.y_label or y.label, value.label
    draw_maps(maps, sheet, labels, plot.range)
    return sheet


def _note(plot: Plot, rows: list[Row]) -> str:
    """What all the rows have in common."""

    def shared(name: str) -> Any:
        values = {row.get(name) for row in rows} - {None}
        return values.pop() if len(values) == 1 else None

    matrix, m, n = shared("matrix_label"), shared("m"), shared("n")
    parts = [matrix and f"Matrix: {matrix}"]
    parts += [f"{m} × {n}"] if m and n else [m and f"m = {m}", n and f"n = {n}"]
    parts.append(shared("method_label"))
    blocked = [row for row in rows if row["local_qr"]]
    if len({row["block_size"] for row in blocked}) == 1:
        parts.append(f"block size {blocked[0]['block_size']}")
    parts += [describe("local_qr", shared("local_qr")), shared("arithmetic_label")]
    if u := shared("u"):
        parts.append(f"u = {number(u)}")
    seeds = len({row["seed"] for row in rows} - {None})
    if seeds > 1 and plot.kind != "blocks" and "seed" not in [*plot.x, *(plot.series or [])]:
        parts.append(f"{'median and range' if plot.kind == 'lines' else 'middle'} of {seeds} seeds")
    return ", ".join(filter(None, parts))
