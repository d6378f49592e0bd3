"""From choices to what the page shows: a run, or the reason why there is none."""

from __future__ import annotations

import re
import threading
import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

import gserr
from gserr.explorer import cost
from gserr.explorer.choices import Choices, Gallery

# Every browser tab has a thread, and they would catch each other's warnings.
_ONE_AT_A_TIME = threading.RLock()

SMALL = 8, 6  # the most rows and columns for which the page shows the steps


@dataclass(frozen=True)
class Refusal:
    title: str
    message: str
    command: str


@dataclass(frozen=True)
class View:
    report: gserr.Report
    defect: NDArray[np.float64] | None  # |I - Q'Q|, unless the run broke down
    notes: tuple[str, ...]  # what the reader skipped
    command: str
    steps: str | None = None  # as HTML


def view(choices: Choices) -> View | Refusal:
    with _ONE_AT_A_TIME, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore", gserr.OrthogonalityWarning)  # the verdict says it
        warnings.simplefilter("always", gserr.InputWarning)
        try:
            A, (m, n) = _matrix(choices)
            if m >= n and not cost.is_quick(m, n, choices):
                message = (
                    f"{m} x {n} in {choices.arithmetic} could keep the page waiting too long. "
                    "Choose a smaller size or a faster precision, or run the command in a terminal."
                )
                return Refusal("Too large for a live page", message, choices.command)
            report = replace(gserr.check(A, **choices.options), source=choices.matrix.name)
            entries = steps = None
            if report.verdict != "breakdown":
                factors = gserr.qr(A, **choices.options, steps=m <= SMALL[0] and n <= SMALL[1])
                entries, steps = abs(gserr.defect(factors.Q)), factors._repr_html_()
        except gserr.InputError as error:
            return Refusal("This matrix cannot be used", _named(error, choices), choices.command)
    notes = (_named(w.message, choices) for w in caught if w.category is gserr.InputWarning)
    return View(report, entries, tuple(dict.fromkeys(notes)), choices.command, steps)


def _matrix(choices: Choices) -> tuple[Any, tuple[int, int]]:
    """What to hand to gserr, and its shape."""
    matrix = choices.matrix
    if isinstance(matrix, Gallery):
        return matrix.name, matrix.shape
    options = {**matrix.options, "max_entries": cost.MOST_ENTRIES}
    A = gserr.load(matrix.content, **options)
    m, n = A.shape
    if not matrix.options:
        return matrix.content, (m, n)  # unlike A, this keeps all digits and the columns' names
    if choices.arithmetic.startswith(("mpmath", "decimal")) and cost.is_quick(m, n, choices):
        A = gserr.load(matrix.content, arithmetic=choices.arithmetic, **options)
    return A, (m, n)


def _named(message: object, choices: Choices) -> str:
    """With the file's name, which gserr does not know when it is handed bytes."""
    return re.sub(r"^(the input|A)\b", lambda _: choices.matrix.name, str(message))
