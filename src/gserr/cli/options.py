"""The arguments that several commands share."""

import inspect
import os
import sys
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from gserr.errors import InputError
from gserr.matrices.readers import MAX_ENTRIES, ReadOptions
from gserr.matrices.source import Source

SourceName = Annotated[
    str,
    Argument(
        metavar="SOURCE",
        help="A file, - for standard input, or a gallery matrix such as hilbert:m=100,n=12.",
    ),
]
BlockSize = Annotated[
    int | None, Option("--block-size", "-p", metavar="P", help="Unless given, a fast one.")
]
Blocks = Annotated[str | None, Option(metavar="4,4,2", help="The width of each block.")]
ArithmeticName = Annotated[
    str | None,
    Option("--arithmetic", metavar="NAME", help="Such as float32 or mpmath:dps=50. See `list`."),
]
GramArithmetic = Annotated[
    str | None, Option(metavar="NAME", help="For Gram matrices and their Cholesky factors.")
]
LocalQRName = Annotated[
    str, Option("--local-qr", metavar="NAME", help="Or by role: cholesky:first_block=householder.")
]
Transpose = Annotated[bool, Option("--transpose", help="Take the rows as the vectors.")]


def _read_options(
    variable: Annotated[
        str | None, Option(metavar="NAME", help="The matrix or sheet, in a file of several.")
    ] = None,
    columns: Annotated[
        str | None, Option(metavar="LIST", help="Columns to read, by name or as 1,3,5-8.")
    ] = None,
    decimal: Annotated[str | None, Option(metavar=".|,", help="The decimal mark.")] = None,
    delimiter: Annotated[str | None, Option(metavar="CHAR", help="Between cells.")] = None,
    encoding: Annotated[str | None, Option(metavar="NAME", help="Of a text file.")] = None,
    header: Annotated[bool | None, Option(help="Whether the first row has names.")] = None,
    index: Annotated[bool | None, Option(help="Whether the first column has labels.")] = None,
    triangle: Annotated[
        str | None, Option(metavar="lower|upper|both", help="Of a file labelled symmetric.")
    ] = None,
    max_entries: Annotated[int, Option(metavar="N", help="Refuse larger matrices.")] = MAX_ENTRIES,
) -> None:
    """The flag for each field of `ReadOptions`."""


def reads_files(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the readers' flags, which reach it as its parameter `reading`."""
    flags, signature = (
        inspect.signature(_read_options).parameters,
        inspect.signature(command, eval_str=True),
    )

    @wraps(command)
    def with_flags(**arguments: Any) -> None:
        reading = ReadOptions(**{name: arguments.pop(name) for name in flags})
        command(reading=reading, **arguments)

    own = [p for p in signature.parameters.values() if p.name != "reading"]
    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (*own, *flags.values())]
    with_flags.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {p.name: p.annotation for p in parameters}
    return with_flags


def open_source(name: str, reading: ReadOptions, transpose: bool = False) -> Source:
    if name != "-":
        return Source(name, reading, transpose)
    return Source(sys.stdin.buffer.read(), reading, transpose, "standard input")


def parse_blocks(text: str | None) -> list[int] | None:
    try:
        return None if text is None else [int(width) for width in text.split(",")]
    except ValueError:
        raise InputError(f'--blocks takes widths such as 4,4,2, not "{text}".') from None


def refuse_to_overwrite(source: str, *outputs: Path | None) -> None:
    for path in outputs:
        if path and os.path.exists(path) and os.path.exists(source) and path.samefile(source):  # noqa: PTH110
            raise InputError(f"{path} is the input. Write to another file.")
