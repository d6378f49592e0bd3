"""Results go to standard output; notes and progress go to standard error."""

from __future__ import annotations

import json
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Timer
from typing import Annotated, Any, Literal

import typer

from gserr.reports.document import Document, printable
from gserr.results import to_json

Json = Annotated[bool, typer.Option("--json", help="Print JSON instead of text.")]
Style = Annotated[
    Literal["default", "paper"],
    typer.Option(parser=str, metavar="NAME", help="paper: sized for a journal, caption in a .tex."),
]

_STYLES: dict[str, dict[str, Any]] = {
    "good": {"fg": "green", "bold": True},
    "bad": {"fg": "red", "bold": True},
    "muted": {"dim": True},
    "heading": {"bold": True},
}

_PATIENCE = 1.0  # seconds before a bar is worth showing
_LONG = 60.0  # seconds before a log is told


def show(document: Document) -> None:
    """In colour on a terminal."""
    width = min(shutil.get_terminal_size((100, 24)).columns, 120)
    for line in document.lines(width):
        pieces = (
            typer.style(x.text, **_STYLES[x.tone]) if x.tone in _STYLES and x.text else x.text
            for x in line
        )
        text = "".join(pieces).rstrip()
        encoding = sys.stdout.encoding or "utf-8"
        typer.echo(text.encode(encoding, "replace").decode(encoding))


def show_json(value: Any) -> None:
    typer.echo(json.dumps(to_json(value), indent=2, allow_nan=False))


def note(text: str) -> None:
    typer.echo(f"gserr: {printable(text)}", err=True)


class _Progress:
    """Says nothing until a timer finds the work long."""

    def __init__(self, description: str) -> None:
        self.description, self.start = description, time.monotonic()
        self.done, self.total = 0, 0
        self.bar: Any = None

    def advance(self, done: int, total: int) -> None:
        self.done, self.total = done, total
        if self.bar:  # a full bar would stop its clock, and there may be more to do
            self.bar.update(self.bar.task_ids[0], completed=min(done, 0.99 * total), total=total)

    def draw(self) -> None:
        from rich.console import Console
        from rich.markup import escape
        from rich.progress import Progress, TimeElapsedColumn

        columns = *Progress.get_default_columns(), TimeElapsedColumn()
        bar = Progress(*columns, console=Console(stderr=True), transient=True)
        bar.add_task(escape(self.description), total=None)
        bar.start()
        self.bar = bar
        if self.total:
            self.advance(self.done, self.total)

    def tell(self) -> None:
        share = f", {self.done} of {self.total} done" if self.total else ""
        seconds = time.monotonic() - self.start
        note(f"{self.description.lower()}: still at work after {seconds:.0f} s{share}.")


@contextmanager
def progress(description: str) -> Iterator[Callable[[int, int], None]]:
    """A function of (done, total). Long work gets a bar on a terminal, and elsewhere one note."""
    shown = _Progress(description)
    timer = Timer(_PATIENCE, shown.draw) if sys.stderr.isatty() else Timer(_LONG, shown.tell)
    timer.start()
    try:
        yield shown.advance
    finally:
        timer.cancel()
        timer.join()
        if shown.bar:
            shown.bar.stop()
