"""The arguments of the commands that take factors from elsewhere."""

import re
from dataclasses import replace
from typing import Annotated, Any

from typer import Argument, Option

from gserr.cli.cluster import Place
from gserr.errors import InputError
from gserr.matrices.readers import ReadOptions
from gserr.matrices.source import Source

A = Annotated[str, Argument(metavar="A", help="The matrix: a file, - or a gallery name.")]
Q = Annotated[str, Argument(metavar="Q", help="The file of its factor Q.")]
R = Annotated[str, Argument(metavar="R", help="The file of its factor R.")]
Precision = Annotated[
    str | None,
    Option(
        "--arithmetic",
        metavar="NAME",
        help="The precision in which to read A, Q and R, such as mpmath:dps=50.",
    ),
]
Permutation = Annotated[
    str | None,
    Option(metavar="2,0,1|FILE", help="The order of A's columns, if the factors are pivoted."),
]


def open_factors(
    place: Place, names: tuple[str, str, str], reading: ReadOptions, permutation: str | None
) -> tuple[list[Source], Any]:
    """A, Q and R, and the permutation."""
    if [*names, permutation].count("-") > 1:
        raise InputError("only one of A, Q and R can come from standard input.")
    variables = reading.variable.split(",") if reading.variable else [""]
    if len(variables) not in (1, 3, 4):
        raise InputError("--variable takes one name, for A, or three, as in A,Q,R.")

    def opened(i: int, name: str) -> Source:
        variable, columns = [*variables, "", "", ""][i] or None, None if i else reading.columns
        return place.open(name, replace(reading, variable=variable, columns=columns), small=i >= 2)

    sources = [opened(i, name) for i, name in enumerate(names)]
    if permutation and re.fullmatch(r"\d{1,9}([, ]+\d{1,9})*", permutation):
        return sources, [int(j) for j in re.findall(r"\d+", permutation)]
    return sources, None if permutation is None else opened(3, permutation)
