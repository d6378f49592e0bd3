"""`gserr qr`."""

from pathlib import Path
from typing import Annotated

import numpy as np
import typer
from typer import Option

from gserr.algorithms.plan import Options
from gserr.analysis.findings import warn_of_first
from gserr.analysis.notes import idle_settings, passes_taken
from gserr.analysis.run import make_plan
from gserr.api.qr import watched_run
from gserr.cli import cluster, options, output
from gserr.cli.notice import announce_if_long
from gserr.errors import InputError
from gserr.matrices.readers import ReadOptions
from gserr.measurement.errors import Factors
from gserr.reports.check import describe_blocks, describe_inner
from gserr.reports.document import Document
from gserr.reports.factors import add_factors, fits, in_full, require_format, save_factors
from gserr.reports.numbers import number
from gserr.reports.steps import describe_steps


@options.reads_files
def command(
    source: options.SourceName,
    reading: ReadOptions,
    block_size: options.BlockSize = None,
    blocks: options.Blocks = None,
    arithmetic: options.ArithmeticName = None,
    local_qr: options.LocalQRName = "householder",
    method: Annotated[
        str, Option(metavar="NAME", help="Such as cgs or mgs. See `list`.")
    ] = "bcgs2",
    gram_arithmetic: options.GramArithmetic = None,
    inner: options.Inner = None,
    inner_variable: options.InnerVariable = None,
    steps: Annotated[
        bool, Option("--steps", help="Show each step beside its exact value.")
    ] = False,
    latex: Annotated[bool, Option("--latex", help="Print the steps as a worked solution.")] = False,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Save Q and R as .npz, .mat or text.")
    ] = None,
    as_json: output.Json = False,
    transpose: options.Transpose = False,
    scheduler: cluster.Scheduler = None,
    workers: cluster.Workers = None,
    memory_limit: cluster.MemoryLimit = None,
) -> None:
    """Factor a matrix, and print or save Q and R.

    Try: gserr qr laeuchli:n=3,eta=0.01 --method cgs --arithmetic decimal:digits=4 --steps
    """
    for name in filter(None, (source, inner)):
        options.refuse_to_overwrite(name, out)
    if as_json and (steps or latex):
        raise InputError("--json gives the factors alone. Leave out --steps and --latex.")
    given = Options(
        block_size, options.parse_blocks(blocks), method, local_qr, arithmetic, gram_arithmetic
    )
    with (
        cluster.connect(scheduler, workers, memory_limit, source) as place,
        output.progress("Factoring") as progress,
    ):
        matrix = place.open(source, reading, transpose)
        announce_if_long(matrix, arithmetic, factorizations=2.5)
        M = options.open_weight(inner, inner_variable, reading)
        plan = make_plan(matrix, given, M)
        if out:
            require_format(out, plan.fl)
        for each in filter(None, (matrix, M)):
            each.warn_of_notes(plan.fl)
        run, shown = watched_run(matrix, plan, steps or latex, progress)
        fl, name = plan.fl, f"{matrix.name}: " * bool(matrix.name)
        document = Document().paragraph(
            f"{name}{plan.m} x {sum(plan.blocks)}, {describe_blocks(plan.blocks)}\n"
            f"{plan.method.name} in {fl.name} (u = {number(fl.unit_roundoff)})"
            f"{describe_inner(M.label if M else None)}"
        )
        if shown:
            document.parts += describe_steps(shown).parts
        if shown and latex:
            typer.echo(shown.latex(), nl=False)
        if run.breakdown:
            if shown and not latex:
                output.show(document)
            raise run.breakdown
        for sentence in idle_settings(run, given).values():
            output.note(sentence)
        warn_of_first(run)
        errors = Factors(run.A, run.Q, run.R, fl, M=plan.M).errors
        Q, R = fl.export(run.Q), fl.export(run.R)
        if out or as_json or fits(Q):  # else Q may stay on the workers
            Q = np.asarray(Q)
    if out:
        save_factors(out, Q, R, fl)
    if as_json:
        plain = Q.dtype.kind == "f"
        factors = {
            name: X.tolist() if plain else [[in_full(x, fl) for x in row] for row in X]
            for name, X in (("Q", Q), ("R", R))
        }
        output.show_json(errors.to_dict() | factors | {"passes": run.watch.counts})
    elif not latex:
        if fits(Q) or not out:
            add_factors(document, Q, R, fl)
        if counts := passes_taken(run):
            document.paragraph(counts)
        saved = f" Q and R are saved in {out}." if out else ""
        document.paragraph(
            f"The loss of orthogonality {run.loss_name} is {number(errors.orthogonality)}, and the "
            f"residual ||A - QR|| / ||A|| is {number(errors.residual)}.{saved}"
        )
        output.show(document)
