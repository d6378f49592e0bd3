"""HDF5 files, with the conventions of MATLAB 7.3 and Octave. Runs under `isolation`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import h5py
import numpy as np

from gserr.matrices.readers.assembly import (
    MATLAB_CLASSES,
    expand_pointers,
    is_numeric,
    matrix_shape,
    scatter,
    stored_table,
    unpaired,
)
from gserr.matrices.readers.quoting import quoted
from gserr.matrices.readers.request import Request, Shape, Table


def read_file(path: Path, request: Request) -> Table:
    with h5py.File(path, "r", locking=False) as file:
        _, shape, node = choose_matrix(file, request)
        request.check_shape(shape, sparse=isinstance(node, h5py.Group))
        if isinstance(node, h5py.Group):
            return stored_table(_sparse(node, shape, request), request)
        values = _values(node, request)
        return stored_table(values.T if stored_by_columns(node) else values, request)


def choose_matrix(file: h5py.File, request: Request) -> tuple[str, Shape, Any]:
    """The name, the shape and the node of the matrix to read. That of a sparse one is a group."""
    found: dict[str, tuple[Shape, Any]] = {}
    others: list[str] = []
    _collect(file, "", found, others, {file.id}, request)
    key = request.choose({key: shape for key, (shape, _) in found.items()}, others=others)
    return key, *found[key]


def refuse_external(dataset: h5py.Dataset, name: str, request: Request) -> None:
    if dataset.is_virtual or dataset.external:
        raise request.error(
            f"{quoted(name)} keeps its data in other files, which are never opened. "
            "Give the file that holds the data."
        )


def _member(group: h5py.Group, name: str) -> Any:
    """A member, or None for a link: it may lead, at once or by way of others, out of the file."""
    return group[name] if isinstance(group.get(name, getlink=True), h5py.HardLink) else None


def stored_by_columns(dataset: h5py.Dataset) -> bool:
    return "MATLAB_class" in dataset.attrs or "OCTAVE_NEW_FORMAT" in dataset.parent.attrs


def _collect(
    group: h5py.Group,
    prefix: str,
    found: dict[str, tuple[Shape, Any]],
    others: list[str],
    seen: set[Any],
    request: Request,
) -> None:
    for name in group:
        node, key = _member(group, name), prefix + name
        if node is None:
            others.append(f"the link {key}")
            continue
        if name in ("#refs#", "#subsystem#") or (isinstance(node, h5py.Group) and node.id in seen):
            continue
        seen.add(node.id)
        if "OCTAVE_NEW_FORMAT" in node.attrs:
            node = _octave_value(node, request)
        kind = np.array(node.attrs.get("MATLAB_class", "") if node else "").astype(str).item()
        if isinstance(node, h5py.Dataset) and node.shape is not None and is_numeric(node.dtype):
            shape = matrix_shape(node.shape[:: -1 if stored_by_columns(node) else 1], node.dtype)
            if kind and kind not in MATLAB_CLASSES:
                others.append(key)
            else:  # an empty MATLAB array stores its dimensions in place of its entries
                found[key] = (0, 0) if "MATLAB_empty" in node.attrs else shape, node
        elif not isinstance(node, h5py.Group):
            others.append(key)
        elif "MATLAB_sparse" in node.attrs:
            found[key] = (int(node.attrs["MATLAB_sparse"]), len(_member(node, "jc")) - 1), node
        elif "pandas_type" in node.attrs and request.options.variable is None:
            raise request.error(
                f"{quoted(key)} is a pandas store, which splits a table by type. Save "
                "frame.to_numpy() as .npy, or the frame as CSV."
            )
        elif kind in ("", "struct"):
            dotted = kind or "OCTAVE_NEW_FORMAT" in node.parent.attrs
            _collect(node, key + ("." if dotted else "/"), found, others, seen, request)
        else:
            others.append(key)


def _octave_value(variable: h5py.Group, request: Request) -> Any:
    """Octave keeps a variable as a group of its type and its value. None: no dense matrix."""
    kind = _values(_member(variable, "type"), request).astype(str).item()
    plain = kind.endswith(("matrix", "scalar", "scalar struct"))
    special = any(word in kind for word in ("sparse", "diagonal", "permutation"))
    value = _member(variable, "value") if plain and not special else None
    return None if value is None or "OCTAVE_EMPTY_MATRIX" in value.attrs else value


def _values(dataset: h5py.Dataset, request: Request) -> np.ndarray:
    refuse_external(dataset, dataset.name, request)
    if dataset.size > request.options.max_entries + 1:  # the pointers of a sparse row: one more
        raise request.too_large(f"the array {quoted(dataset.name)} passes")
    return unpaired(np.asarray(dataset[()]))


def _sparse(group: h5py.Group, shape: Shape, request: Request) -> np.ndarray:
    pointers = _values(_member(group, "jc"), request)
    if "data" not in group and not pointers.any():
        return scatter(shape, pointers[:0], pointers[:0], np.zeros(0), request)
    count = int(pointers[-1])  # MATLAB may have room for more entries than it uses
    rows, data = (_values(_member(group, name), request)[:count] for name in ("ir", "data"))
    columns = expand_pointers(pointers, shape[1], len(data), request)
    return scatter(shape, rows, columns, data, request)
