"""A spec, multiplied out into the single factorizations that it asks for."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import Any

from gserr import arithmetic
from gserr.algorithms.blocks import require_tall
from gserr.algorithms.method import Method
from gserr.algorithms.plan import Options
from gserr.algorithms.registry import find_local_qr, find_method
from gserr.errors import InputError, unknown_name
from gserr.experiments.spec.columns import SWEEP, Row
from gserr.experiments.spec.model import Grid, MatrixSpec, MethodSpec, Named, Spec
from gserr.matrices import gallery
from gserr.matrices.readers import ReadOptions
from gserr.matrices.source import Source
from gserr.names import split_name, whole
from gserr.reports.figures.text import method_title

_PLACEHOLDER = re.compile(r"\{(\w+)\}")


@dataclass(frozen=True)
class Input:
    """A gallery name, or the absolute path of a file with the digest of its content."""

    origin: str | Path
    options: ReadOptions
    transpose: bool = False
    digest: str | None = None
    shape: tuple[int, int] = (0, 0)

    def open(self) -> Source:
        return Source(self.origin, self.options, self.transpose)


@dataclass(frozen=True)
class Case:
    """All that a worker needs. It can be pickled, and its repr says what is computed."""

    input: Input
    options: Options
    d1: float
    record: tuple[str, ...]
    own_methods: tuple[Method, ...] = field(default=(), repr=False, compare=False)

    @property
    def is_slight(self) -> bool:
        """Whether it takes about a hundredth of a second, where a worker takes one to start."""
        (m, n), names = self.input.shape, (self.options.arithmetic, self.options.gram_arithmetic)
        on_blas = all(name in (None, "float32", "float64") for name in names)
        return not self.own_methods and m * n * n <= (10**6 if on_blas else 10**4)


def expand(spec: Spec, folder: Path, origin: str) -> list[tuple[Row, Case]]:
    """The settings and the case of each row. File names are relative to `folder`."""
    planner, found = _Planner(spec, folder), {}
    for number, grid in enumerate(spec.grid, 1):
        with _at(f"{origin}, grid {number}" if len(spec.grid) > 1 else origin, ", "):
            for settings, case in planner.cases(grid):
                found[repr(settings), case] = settings, case
    return [({"case": i} | row, case) for i, (row, case) in enumerate(found.values(), 1)]


@contextmanager
def _at(place: str, joint: str = ": ") -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}{joint}{error}") from None


class _Filler:
    """Replaces {name} by a variable's value, and remembers which variables were asked for."""

    def __init__(self, values: dict[str, Any]) -> None:
        self.values = values
        self.used: set[str] = set()

    def __call__(self, text: object) -> str:
        return _PLACEHOLDER.sub(self._value, str(text))

    def _value(self, match: re.Match[str]) -> str:
        if match[1] not in self.values:
            raise unknown_name("sweep variable", match[1], self.values)
        self.used.add(match[1])
        return str(self.values[match[1]])


class _Planner:
    def __init__(self, spec: Spec, folder: Path) -> None:
        self.folder = folder
        self.matrices = [matrix for grid in spec.grid for matrix in grid.matrices]
        self.inputs: dict[Input, Input] = {}  # each is looked at once

    def cases(self, grid: Grid) -> Iterator[tuple[Row, Case]]:
        if not grid.matrices:
            raise InputError('matrices: none are named. Add one, as in matrices = ["hilbert:n=8"].')
        choices: list[list[Any]] = [
            grid.matrices, *grid.sweep.values(), grid.seeds, grid.arithmetics or [None],
            grid.methods, grid.local_qrs or [None], grid.block_sizes or [None],
        ]  # fmt: skip
        mentioned = set(_PLACEHOLDER.findall(repr(choices)))
        for matrix, *values, fl, method, local_qr, block_size in product(*choices):
            fill = _Filler(dict(zip([*grid.sweep, "seed"], values, strict=True)))
            with _at("matrices"):
                name, source = self._input(matrix, fill)
                label = fill(matrix.label) if matrix.label else self._label(matrix)
            row: Row = {"grid": grid.label, "matrix": name, "matrix_label": label}
            row |= _arithmetic(fl, fill) | _method(method, local_qr, block_size, fill)
            used = [key for key in fill.values if key in fill.used]
            row |= {key if key == "seed" else SWEEP + key: fill.values[key] for key in used}
            options = Options(
                block_size=row["block_size"],
                method=row["method"],
                local_qr=row["local_qr"] or "householder",
                arithmetic=row["arithmetic"],
                gram_arithmetic=row["gram_arithmetic"],
            )
            methods = find_method(options.method), *find_local_qr(options.local_qr).methods
            own = tuple(entry for entry in methods if entry.from_user)
            yield row, Case(source, options, grid.d1, tuple(sorted(set(grid.record))), own)
        for name in grid.sweep.keys() - mentioned:
            raise InputError(
                f"sweep: nothing uses {name}. Write {{{name}}} where its value goes, "
                f'as in "hilbert:n={{{name}}}".'
            )

    def _is_file(self, name: str) -> bool:
        try:
            return (self.folder / name).is_file()
        except OSError:
            return False

    def _label(self, matrix: MatrixSpec) -> str:
        """The shortest name that tells the matrix from the others of the spec."""
        key = split_name(matrix.name.partition(":")[0])[0]
        others = [other for other in self.matrices if other != matrix and not other.label]
        if key in gallery.GALLERY and not any(x.name.lower().startswith(key) for x in others):
            return key
        return _with_options(matrix.name, matrix)

    def _input(self, matrix: MatrixSpec, fill: _Filler) -> tuple[str, Input]:
        name = matrix.name if self._is_file(matrix.name) else fill(matrix.name)
        given = matrix.model_dump(exclude={"name", "label", "transpose"})
        if columns := given["columns"]:
            given["columns"] = fill(columns[0]) if len(columns) == 1 else tuple(map(fill, columns))
        given["variable"] = given["variable"] and fill(given["variable"])
        key = name.partition(":")[0].strip().lower()
        origin: str | Path = name
        if self._is_file(name) or (key not in gallery.GALLERY and not re.fullmatch(r"\w\w+", key)):
            origin = (self.folder / Path(name).expanduser()).absolute()
        elif key not in gallery.GALLERY:
            raise unknown_name("file or gallery matrix", key, gallery.GALLERY)
        elif "seed" in gallery.GALLERY[key].defaults and "seed" not in split_name(name)[1]:
            origin = name = name + ("," if ":" in name else ":") + fill("seed={seed}")
        wanted = Input(origin, ReadOptions(**given), matrix.transpose)
        if wanted not in self.inputs:
            self.inputs[wanted] = _checked(wanted, name)
        filled = matrix.model_copy(update={"variable": given["variable"]})
        return _with_options(name, filled), self.inputs[wanted]


def _with_options(name: str, matrix: MatrixSpec) -> str:
    parts = [matrix.variable] if matrix.variable else []
    parts += [f"columns {','.join(map(str, matrix.columns))}"] if matrix.columns else []
    parts += ["transposed"] if matrix.transpose else []
    return f"{name} ({', '.join(parts)})" if parts else name


def _checked(wanted: Input, name: str) -> Input:
    """A mistake in the last matrix should not wait until the others have been run."""
    if isinstance(wanted.origin, str):
        _, values = gallery.resolve(wanted.origin, wanted.options.max_entries)
        if wanted.transpose or wanted.options != ReadOptions(
            max_entries=wanted.options.max_entries
        ):
            raise InputError(f"{name} is a gallery matrix: options for files do not apply.")
        return replace(wanted, shape=gallery.shape(values))
    source = wanted.open()
    m, n = source.table().values.shape
    if m < n:
        raise InputError(
            f"{name} is {m} x {n}, wider than it is tall. If the vectors are its rows, "
            "write it as { name = ..., transpose = true }."
        )
    require_tall((m, n), name)
    source.warn_of_notes()
    with wanted.origin.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    return replace(wanted, digest=digest, shape=(m, n))


def _arithmetic(named: Named | None, fill: _Filler) -> Row:
    if named is None:
        return {"arithmetic": None}
    with _at("arithmetics"):
        return {
            "arithmetic": arithmetic.get(fill(named.name)).name,
            "arithmetic_label": fill(named.label) if named.label else named.name,
        }


def _method(method: MethodSpec, local_qr: str | None, block_size: Any, fill: _Filler) -> Row:
    """A method that has no use for a block size or a local QR is run once, without them."""
    with _at("methods"):
        entry = find_method(fill(method.name))
        gram = method.gram_arithmetic and arithmetic.get(fill(method.gram_arithmetic)).name
        name, settings = entry.name, method.name.partition(":")[2]
        if _PLACEHOLDER.search(settings):  # so that all its values lie on one curve
            name = f"{name.partition(':')[0]}:{settings}"
        label = fill(method.label) if method.label else method_title(name)
    row: Row = {"method": entry.name, "method_label": label, "gram_arithmetic": gram}
    with _at("methods, local_qr" if method.local_qr else "local_qrs"):
        named = entry.own_local_qr or method.local_qr or local_qr or "householder"
        by_blocks = entry.works_by == "blocks"
        roles = find_local_qr((fill if by_blocks else _Filler(fill.values))(named))
    if not by_blocks:
        return row | {"local_qr": None, "block_size": None}
    size = method.block_size or block_size
    with _at("block_sizes"):
        text = size and fill(size)
        try:
            return row | {"local_qr": str(roles), "block_size": text and whole()(text)}
        except ValueError as error:
            raise InputError(f'each must be {error}, not "{text}".') from None
