"""Results go to standard output; notes and progress go to standard error."""

from __future__ import annotations

import json
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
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


@contextmanager
def progress(description: str) -> Iterator[Callable[[int, int], None]]:
    """A function of (done, total) that moves a bar, on a terminal, once the run proves long."""
    start = time.monotonic()
    bars: list[tuple[Any, Any]] = []
    with ExitStack() as stack:

        def advance(done: int, total: int) -> None:
            if not bars and sys.stderr.isatty() and time.monotonic() - start > _PATIENCE:
                from rich.console import Console
                from rich.markup import escape
                from rich.progress import Progress

                bar = stack.enter_context(Progress(console=Console(stderr=True), transient=True))
                bars.append((bar, bar.add_task(escape(description), total=total)))
            for bar, task in bars:
                bar.update(task, completed=done, total=total)

        yield advance
