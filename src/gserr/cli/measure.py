"""`gserr measure`."""

from dataclasses import replace
from typing import Annotated

from typer import Argument, Option

from gserr.api.measure import measure
from gserr.cli import cluster, options, output
from gserr.errors import InputError
from gserr.matrices.readers import ReadOptions
from gserr.reports.views import describe


@options.reads_files
def command(
    a: Annotated[str, Argument(metavar="A", help="The matrix: a file, - or a gallery name.")],
    q: Annotated[str, Argument(metavar="Q", help="The file of its factor Q.")],
    r: Annotated[str, Argument(metavar="R", help="The file of its factor R.")],
    reading: ReadOptions,
    arithmetic: Annotated[
        str | None, Option(metavar="NAME", help="Read all three in it, such as mpmath:dps=50.")
    ] = None,
    as_json: output.Json = False,
    scheduler: cluster.Scheduler = None,
    workers: cluster.Workers = None,
    memory_limit: cluster.MemoryLimit = None,
) -> None:
    """The true loss of orthogonality and residuals of stored factors.

    For three matrices in one file, give it three times, with --variable A,Q,R.
    --columns applies to A alone.
    """
    names = (a, q, r)
    if names.count("-") > 1:
        raise InputError("only one of A, Q and R can come from standard input.")
    variables = reading.variable.split(",") if reading.variable else [""]
    if len(variables) not in (1, 3):
        raise InputError("--variable takes one name, for A, or three, as in A,Q,R.")
    sources = []
    with cluster.connect(scheduler, workers, memory_limit, a, q) as place:
        for i, (name, variable) in enumerate(zip(names, [*variables, "", ""], strict=False)):
            columns = None if i else reading.columns
            own = replace(reading, variable=variable or None, columns=columns)
            sources.append(place.open(name, own, small=i == 2))
        errors = measure(*sources, arithmetic=arithmetic)
    if as_json:
        output.show_json(errors.to_dict())
    else:
        output.show(describe(errors))
