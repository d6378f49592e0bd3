"""The files made from stored rows: figures, LaTeX tables and the page."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from pathlib import Path
from typing import NamedTuple

from gserr.errors import InputError
from gserr.experiments.output.page import write_page
from gserr.experiments.output.results import Results
from gserr.experiments.output.tables import tables_of
from gserr.experiments.runs.workers import as_finished
from gserr.experiments.spec.columns import Row
from gserr.experiments.spec.model import Plot, Spec
from gserr.files import write_bytes, write_text
from gserr.process import drawing
from gserr.reports.figures.style import CAPTION, FigureStyle


class _Drawing(NamedTuple):
    folder: Path
    plot: Plot
    spec: Spec
    rows: list[Row]
    style: FigureStyle


def publish(
    stored: Mapping[Path, Results],
    top: Path,
    executor: Executor | None,
    progress: Callable[[int, int], None] | None,
    style: FigureStyle = "default",
) -> None:
    """Each experiment's files go to its own folder, and one page of them all to `top`."""
    drawings = [
        _Drawing(folder, plot, results.spec, results.joined[plot.data], style)
        for folder, results in stored.items()
        for plot in results.spec.plot
    ]
    for job in drawings if style == "paper" else ():
        if (file := f"{job.plot.name}{CAPTION}") in (f"{x.name}.tex" for x in job.spec.table):
            raise InputError(f"{file} would hold both a caption and a table. Rename the table.")
    drawings.sort(key=lambda job: -len(job.rows))  # so that no long one comes last
    pngs = {}
    for done, (job, files) in enumerate(as_finished(_render, drawings, executor), 1):
        for suffix, content in files.items():
            write_bytes(job.folder / f"{job.plot.name}{suffix}", content)
        pngs[job.folder, job.plot.name] = files[".png"]
        if progress:
            progress(done, len(drawings))
    for folder, results in stored.items():
        for name, table in tables_of(results).items():
            write_text(folder / f"{name}.tex", table.latex())
    write_page(stored, pngs, top, paper=style == "paper")


def _render(job: _Drawing) -> dict[str, bytes]:
    """The worker may be on another machine, so it hands the files back."""
    with drawing():
        from gserr.experiments.output.plots import draw
        from gserr.reports.figures.sheet import caption_of, to_bytes

        figure = draw(job.plot, job.spec, job.rows, style=job.style)
        png = to_bytes(figure, "png")
        figure.set_layout_engine("none")  # the layout stands, and takes half the time
        files = {".png": png, ".pdf": to_bytes(figure, "pdf")}
        return files | ({CAPTION: text.encode()} if (text := caption_of(figure)) else {})
