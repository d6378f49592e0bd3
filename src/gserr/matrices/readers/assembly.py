"""From stored arrays and lists of entries to a dense matrix."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np

from gserr.exact import ComplexFraction
from gserr.matrices.readers.numerals import paired
from gserr.matrices.readers.request import Request, Shape, Table

MATLAB_CLASSES = {"double", "single", "logical"} | {
    f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}


def is_numeric(dtype: np.dtype) -> bool:
    """Whether this holds numbers, or records of numbers (named columns, or complex pairs)."""
    fields = [dtype[name] for name in dtype.names] if dtype.names else [dtype]
    return all(field.kind in "biufc" for field in fields)


def _is_pair(dtype: np.dtype) -> bool:
    return dtype.names in (("real", "imag"), ("re", "im"), ("r", "i"))


def matrix_shape(shape: Shape, dtype: np.dtype) -> Shape:
    """The shape that `stored_table` makes of an array: the fields of a record are columns."""
    return (*shape, len(dtype.names)) if dtype.names and not _is_pair(dtype) else shape


def unpaired(array: np.ndarray) -> np.ndarray:
    if array.dtype.names and _is_pair(array.dtype):
        return paired(*(array[name] for name in array.dtype.names))
    return array


def stored_table(array: np.ndarray, request: Request) -> Table:
    """The table of an array from a binary file, in its own type and native byte order."""
    request.check_shape(matrix_shape(array.shape, array.dtype))
    array = unpaired(array)
    names = array.dtype.names
    if names:
        array = np.column_stack([array[name] for name in names])
    dtype = np.uint8 if array.dtype == bool else array.dtype.newbyteorder("=")
    if not array.dtype.isnative and array.flags.writeable:
        array = array.byteswap(inplace=True).view(dtype)  # a large matrix is not held twice
    values = array.astype(dtype, copy=False)
    return request.table(values if values.ndim == 2 else values.reshape(-1, 1), names)


def expand_pointers(pointers: np.ndarray, count: int, entries: int, request: Request) -> np.ndarray:
    """The column of each entry, from the `count` + 1 offsets at which the columns start."""
    steps: np.ndarray = np.diff(pointers.astype(np.int64))
    if len(steps) != count or pointers[0] != 0 or pointers[-1] != entries or (steps < 0).any():
        raise request.damaged("sparse matrix", "its pointers do not match its entries")
    return np.repeat(np.arange(count), steps)


def scatter(
    shape: Shape,
    rows: np.ndarray,
    columns: np.ndarray,
    values: np.ndarray,
    request: Request,
    symmetry: str = "general",
) -> np.ndarray:
    """The dense matrix with these entries. Indices count from 0."""
    request.check_shape(shape)
    m, n = shape
    if not rows.shape == columns.shape == values.shape:
        raise request.damaged("sparse matrix", "its indices do not match its entries")
    rows, columns = rows.astype(np.int64), columns.astype(np.int64)
    for k in np.flatnonzero((rows < 0) | (rows >= m) | (columns < 0) | (columns >= n))[:1]:
        raise request.error(
            f"entry {k + 1} is at ({rows[k] + 1}, {columns[k] + 1}), outside the {m} x {n} "
            "matrix. Correct the entry or the size."
        )
    if symmetry != "general" and m != n:
        raise request.error(f"a {symmetry} matrix cannot be {m} x {n}. Label it general.")

    places, slot = np.unique(rows * n + columns, return_inverse=True)
    if len(places) < len(slot):
        request.note(f"Added up entries at the same position ({len(slot) - len(places)} repeated).")
    parts = []
    for part, sign in zip(_split(values), _MIRROR_SIGNS[symmetry], strict=False):
        sums = np.zeros(len(places), part.dtype)
        with np.errstate(all="ignore"):
            np.add.at(sums, slot, part)
        entries = places // n, places % n, sums
        parts.append(_mirror(*entries, sign, symmetry, request) if sign else entries)

    rows, columns, values = parts[0]
    zero: Any = Fraction(0)
    if len(parts) == 2:
        values, zero = paired(values, parts[1][2]), ComplexFraction(zero, zero)
    dense = np.full(shape, zero) if values.dtype == object else np.zeros(shape, values.dtype)
    dense[rows, columns] = values
    return dense


# What the real and the imaginary part are multiplied by across the diagonal.
_MIRROR_SIGNS = {
    "general": (0, 0),
    "symmetric": (1, 1),
    "hermitian": (1, -1),
    "skew-symmetric": (-1, -1),
}


def _split(values: np.ndarray) -> list[np.ndarray]:
    if values.dtype.kind == "c":
        return [values.real, values.imag]
    if values.dtype == object and any(isinstance(z, ComplexFraction) for z in values):
        return [np.array([z.real for z in values]), np.array([z.imag for z in values])]
    return [values]


def _mirror(
    i: np.ndarray, j: np.ndarray, a: np.ndarray, sign: int, symmetry: str, request: Request
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Complete the entries of one real part so that a(j, i) = sign * a(i, j)."""
    triangle = request.options.triangle
    if triangle == "both":
        return i, j, a
    if sign < 0:
        for k in np.flatnonzero((i == j) & (a != 0))[:1]:
            raise request.error(
                f"the diagonal entry ({i[k] + 1}, {i[k] + 1}) contradicts the label {symmetry}. "
                "Correct it, or take the entries as they stand with --triangle both."
            )
    if (i > j).any() and (i < j).any():
        lower, upper = (
            dict(zip(zip(r[r > c], c[r > c], strict=True), v[r > c], strict=True))
            for r, c, v in ((i, j, a), (j, i, sign * a))
        )
        if triangle is None and lower.keys().isdisjoint(upper):
            request.note(
                f"Mirrored the entries of both triangles, as the label {symmetry} asks; "
                "--triangle both takes them as they stand."
            )
        else:
            differing = [k for k in lower | upper if lower.get(k, 0) != upper.get(k, 0)]
            if triangle is None and differing:
                p, q = min(differing)
                raise request.error(
                    f"the matrix is labelled {symmetry}, but it stores both triangles and they "
                    f"differ at ({p + 1}, {q + 1}). Choose with --triangle lower, upper or both "
                    "(both: the entries as they stand)."
                )
            keep = i <= j if triangle == "upper" else i >= j
            i, j, a = i[keep], j[keep], a[keep]
    off = i != j
    return np.r_[i, j[off]], np.r_[j, i[off]], np.concatenate([a, sign * a[off]])
