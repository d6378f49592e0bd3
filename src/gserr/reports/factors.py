"""Q and R themselves: in print when they are small, and in a file with all their digits."""

from __future__ import annotations

import io
from decimal import Decimal
from pathlib import Path
from typing import Any

import mpmath
import numpy as np

from gserr.arithmetic import Arithmetic, Matrix, scalars
from gserr.errors import InputError
from gserr.files import write_bytes, write_text
from gserr.reports.document import Document
from gserr.reports.steps import numeral

_MOST_ROWS, _MOST_COLUMNS = 24, 10
_WIDEST = 100  # characters
_BINARY = (".npz", ".mat")


def in_full(x: Any, fl: Arithmetic) -> str:
    """A number that `fl` exported, with the digits that identify it."""
    if scalars.is_complex_number(x):
        return f"{in_full(x.real, fl)}+{in_full(x.imag, fl)}j".replace("+-", "-")
    if isinstance(x, Decimal):
        return f"{x:g}" if x else "0"
    return mpmath.nstr(x, fl.digits + 2) if isinstance(x, mpmath.mpf) else repr(float(x))


def _printed(x: Any, digits: int) -> str:
    if scalars.is_complex_number(x):
        return f"{_printed(x.real, digits)}+{_printed(x.imag, digits)}i".replace("+-", "-")
    return str(numeral(scalars.to_decimal(x, digits), digits))


def fits(Q: Matrix) -> bool:
    return len(Q) <= _MOST_ROWS and Q.shape[1] <= _MOST_COLUMNS


def add_factors(document: Document, Q: Matrix, R: Matrix, fl: Arithmetic) -> None:
    """With the digits of the arithmetic, or with as many as fit."""
    if not fits(Q):
        document.paragraph("Q and R are too large to print. --out saves them.")
        return
    digits = min(fl.digits, max(_WIDEST // (Q.shape[1] * (1 + scalars.is_complex(Q))) - 8, 4))
    for name, X in ("Q", Q), ("R", R):
        cells = [[_printed(x, digits) for x in row] for row in X]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        rows = ("".join(x.rjust(w + 2) for x, w in zip(row, widths, strict=True)) for row in cells)
        document.verbatim("\n".join([f"{name} =", *rows]))
    if digits < fl.digits:
        document.paragraph(f"These are {digits} of the digits. --out saves them all.", "muted")


def require_format(path: Path, fl: Arithmetic) -> None:
    """Refuse, before the run, a file that could not hold the factors."""
    suffix = path.suffix.lower()
    if suffix in (".npy", ".xlsx", ".h5", ".hdf5", ".mtx", ".zarr"):
        raise InputError(f"{path}: Q and R are saved as .npz, .mat or text. Name one of those.")
    if suffix in _BINARY and not fl.emax and (fl.digits > 15 and fl.bits != 53):
        raise InputError(
            f"{path}: {suffix} holds doubles, and {fl.name} has more digits. Save as .txt."
        )


def save_factors(path: Path, Q: Matrix, R: Matrix, fl: Arithmetic) -> None:
    """Text is a pair of statements that gserr, MATLAB and Octave read."""
    factors, suffix = {"Q": Q, "R": R}, path.suffix.lower()
    if suffix not in _BINARY:
        statements = (
            "\n".join(
                [f"{name} = [", *(" ".join(in_full(x, fl) for x in row) for row in X), "];\n"]
            )
            for name, X in factors.items()
        )
        return write_text(path, "".join(statements))
    for name, X in factors.items():
        if X.dtype == object:
            factors[name] = doubles = scalars.to_double(X)
            if not (np.isfinite(doubles) & ((abs(doubles) > 1e-300) | (X == 0))).all():
                raise InputError(f"{path}: {name} is beyond the range of doubles. Save as .txt.")
    content = io.BytesIO()
    if suffix == ".npz":
        np.savez(content, **factors)
    else:
        from scipy.io import savemat

        savemat(content, {k: X.astype(np.result_type(X, "f4")) for k, X in factors.items()})
    return write_bytes(path, content.getvalue())
