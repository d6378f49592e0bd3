"""The steps of a run as LaTeX, for an exercise sheet. It needs the package amsmath."""

from __future__ import annotations

from collections.abc import Iterator

from gserr.reports.latex import escape_latex
from gserr.reports.steps import Numeral, columns_of, entries, joined, remarks, title
from gserr.results import BlockSteps, Quantity, Steps

_WIDEST = 64  # characters of a computed matrix and its exact one, side by side


def worked_solution(steps: Steps) -> str:
    lines = [
        r"% Needs \usepackage{amsmath}.",
        r"\noindent $U$ holds the earlier columns of $Q$. Wrong digits are underlined. The exact "
        "values are those of a run without any rounding.",
    ]
    for block in steps.blocks:
        lines += ["", rf"\paragraph{{{title(block, steps)}.}}", *_block(block, steps.digits)]
    lines += [f"\n{escape_latex(note)}" for note in steps.notes]
    return "\n".join(lines) + "\n"


def _block(block: BlockSteps, digits: int) -> Iterator[str]:
    S, Y, R, Q, B = "SYRQB" if block.width > 1 else "syrqb"
    whole = "$A$" if block.sweep == 1 else "the last sweep's $Q$"
    yield f"Let ${B}$ be {columns_of(block)} of {whole}."
    several = len(block.passes) > 1
    for i, one in enumerate(block.passes, 1):
        k = f"_{{{i}}}" * several
        given = B if i == 1 else f"{Q}_{{{i - 1}}}"
        projected = given + f" - U {S}{k}" * (block.first_column > 1)
        formulas = {"S": S + k, "Y": f"{Y}{k} = {projected}", "R": R + k, "Q": Q + k}
        if one.kept is None:
            yield "We factor"
        elif several:
            yield f"Pass {i}\nprojects ${given}$ against $U$, and then factors"
        else:
            yield f"We\nproject ${given}$ against $U$, and then factor"
        yield f"${Y}{k} = {Q}{k} {R}{k}$:"
        yield from (_equation(formulas[x.name], x, digits) for x in one.quantities)
        if one.kept is not None:
            cancelled, angle = remarks(one, block)
            mantissa, e, power = angle.partition("e")
            angle = rf"{mantissa} \cdot 10^{{{power}}}" if e else angle
            yield rf"{cancelled} digits cancelled, and the angle to $U$ is ${angle}$ degrees."
    formulas = {"S": S, "R": R} if block.passes else {"S": S, "R": R, "Q": Q}
    if len(block.passes) == 2:
        formulas = {"S": f"{S} = {S}_1 + {S}_2 {R}_1", "R": f"{R} = {R}_2 {R}_1"}
    if block.result and len(block.passes) != 1:
        yield "Together, the passes give" if several else "The method gives"
        yield from (
            _equation(formulas[x.name], x, digits) for x in block.result if x.name in formulas
        )


def _equation(left: str, quantity: Quantity, digits: int) -> str:
    own = _matrix(quantity, digits, exact=False)
    if not quantity.exact:
        return rf"\[ {left} = {own} \]"
    exact = rf"\text{{exact: }} {_matrix(quantity, digits, exact=True)}"
    width = 2 * len(quantity.computed) * len(quantity.computed[0][0]) * (digits + 6)
    if width > _WIDEST:
        return rf"\begin{{gather*}} {left} = {own} \\ {exact} \end{{gather*}}"
    return rf"\[ {left} = {own} \qquad {exact} \]"


def _matrix(quantity: Quantity, digits: int, *, exact: bool) -> str:
    rows = [
        [joined([_number(part) for part in entry]) for entry in row]
        for row in entries(quantity, digits, exact=exact)
    ]
    if quantity.shape == (1, 1):
        return rows[0][0]
    if len(rows) < quantity.shape[0]:
        rows.append([r"\vdots"] * len(rows[0]))
    more = [r"\cdots"] * (len(rows[0]) < quantity.shape[1])
    body = r" \\ ".join(" & ".join(row + more) for row in rows)
    return rf"\begin{{pmatrix}} {body} \end{{pmatrix}}"


def _number(x: Numeral) -> str:
    wrong = rf"\underline{{{x.wrong}}}" * bool(x.wrong)
    return x.right + wrong + rf" \cdot 10^{{{x.exponent}}}" * bool(x.exponent)
