"""What an experiment's TOML file may say. docs/experiments.md describes every key."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    WrapValidator,
    create_model,
    model_validator,
)

from gserr.algorithms.registry import members
from gserr.errors import InputError, unknown_name
from gserr.experiments.spec.columns import SWEEP, TABLES
from gserr.experiments.spec.formulas import term
from gserr.matrices.readers.options import OPTIONS, Declaration

FORMAT = 1
MAX_CASES = 10**6
MAX_GRIDS = 10**4

T = TypeVar("T")


def _scalar(value: Any) -> Any:
    if not isinstance(value, bool | int | float | str) or str(value) in ("nan", "inf", "-inf"):
        raise InputError(f"must be a finite number, text, true or false, not {value!r}.")
    return value


def _term(value: Any) -> str:
    term(str(value))
    return str(value)


def _file_stem(name: str) -> str:
    if not re.fullmatch(r"\w[\w.-]{0,99}", name):
        raise InputError(f'"{name}" names a file: use letters, digits, "_", "-" and "." only.')
    return name


def _block_size(value: Any) -> Any:
    if (type(value) is int and value >= 1) or (type(value) is str and "{" in value):
        return value
    raise InputError(f'must be a whole number of at least 1 or a sweep\'s "{{p}}", not {value!r}.')


Many = Annotated[
    list[T], BeforeValidator(lambda x: list(x) if isinstance(x, list | tuple) else [x])
]
Some = Annotated[Many[T], Field(min_length=1)]
Scalar = Annotated[Any, AfterValidator(_scalar)]
TermText = Annotated[str, BeforeValidator(_term)]
FileStem = Annotated[str, AfterValidator(_file_stem)]
BlockSize = Annotated[Any, AfterValidator(_block_size)]
Data = Literal["rows", "timings", "blocks", "columns", "pairs", "slack"]
Record = Literal["verdict", "blocks", "columns", "pairs", "slack", "distance", "certificate"]


class Section(BaseModel):
    """A TOML table, which refuses keys that it does not know."""

    model_config = ConfigDict(strict=True, frozen=True, allow_inf_nan=False)

    @classmethod
    def spelled_out(cls, short: Any) -> Any:
        """The table that a bare value stands for."""
        return short

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        data = data if isinstance(data, dict | cls) else cls.spelled_out(data)
        keys = [field.alias or name for name, field in cls.model_fields.items()]
        for key in data if isinstance(data, dict) else ():
            if key not in keys:
                raise unknown_name("key", key, keys)
        return data


# What to run


class Named(Section):
    name: str
    label: str | None = None

    @classmethod
    def spelled_out(cls, short: Any) -> Any:
        return {"name": short} if isinstance(short, str) else short


def _key(option: Declaration) -> Any:
    kind = Some[Scalar] | None if option.takes_list else option.type
    return kind, Field(option.default, ge=1 if option.about.positive else None)


_Readable: Any = create_model("_Readable", __base__=Named, **{x.name: _key(x) for x in OPTIONS})


class MatrixSpec(_Readable):  # type: ignore[misc]
    """A file or a gallery matrix, with a key for each option of the readers."""

    transpose: bool = False


class MethodSpec(Named):
    local_qr: str | None = None
    block_size: BlockSize | None = None
    gram_arithmetic: str | None = None


def _with_solvers(methods: list[MethodSpec]) -> list[MethodSpec]:
    """As in `gserr.compare`, "solvers" stands for all solvers' defaults."""
    expanded = []
    for method in methods:
        names = members(method.name)
        if method.label and len(names) > 1:
            raise InputError('"solvers" stands for several methods. Leave out its label.')
        expanded += [method.model_copy(update={"name": name}) for name in names]
    return expanded


class Progression(Section):
    """Its values are in decimal, where 0.1 three times is 0.3 and the last one is not missed."""

    start: float = Field(alias="from")
    to: float
    step: float | None = None
    factor: Annotated[float, Field(gt=0)] | None = None

    def values(self) -> _Steps:
        x, end = Decimal(repr(self.start)), Decimal(repr(self.to))
        step = Decimal(repr(0 if self.factor else 1 if self.step is None else self.step))
        factor = Decimal(repr(self.factor or 1))
        direction = x * factor + step - x
        if self.step is not None and self.factor:
            raise InputError("give step or factor, not both.")
        if not direction or direction * (end - x) < 0 or (self.factor and x * end <= 0):
            raise InputError(f"this never gets from {x} to {end}. Change the step or the factor.")

        def at(i: int) -> Decimal:
            return x * factor**i + i * step

        last = round((end / x).ln() / factor.ln() if self.factor else (end - x) / step)
        if last <= MAX_CASES and direction * (end - at(last)) < 0:
            last -= 1
        return _Steps(at, range(last + 1))


@dataclass(frozen=True)
class _Steps:
    """Like a range, it can be counted and sliced without making its values."""

    at: Callable[[int], Decimal]
    indices: range

    def __len__(self) -> int:
        return len(self.indices)

    def __getitem__(self, part: slice) -> _Steps:
        return _Steps(self.at, self.indices[part])

    def __iter__(self) -> Iterator[float]:
        for x in map(self.at, self.indices):
            yield int(x) if x == int(x) and abs(x) < 10**8 else float(x)


def _unlisted(values: Any, validate: Callable[[Any], Any]) -> Any:
    """A progression or a range becomes a list only in `Spec.resolved`, once all are counted."""
    if isinstance(values, dict):
        values = Progression.model_validate(values).values()
    if not isinstance(values, _Steps | range):
        return validate(values)
    if values[MAX_CASES : MAX_CASES + 1]:
        raise InputError(f"more than {MAX_CASES} values. Take larger steps.")
    validate([*values[:2], *values[2:][-1:]])  # if these are fit to be seeds, so are the others
    return values


def _variable(name: str) -> str:
    if name == "seed":
        raise InputError("seeds have their own key: write seeds = [...].")
    if not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII):
        raise InputError(f'"{name}" cannot name a variable: use letters, digits and "_".')
    return name


Values = Annotated[Some[Scalar], WrapValidator(_unlisted)]


class Choices(Section):
    """The lists whose every combination is run."""

    matrices: Some[MatrixSpec] = []
    methods: Annotated[Some[MethodSpec], AfterValidator(_with_solvers)] = [MethodSpec(name="bcgs2")]
    local_qrs: Some[str] = []
    block_sizes: Some[BlockSize] = []
    arithmetics: Some[Named] = []
    seeds: Annotated[Some[Annotated[int, Field(ge=0)]], WrapValidator(_unlisted)] = [0]
    sweep: dict[Annotated[str, AfterValidator(_variable)], Values] = {}
    d1: Annotated[float, Field(gt=0)] = 4.0
    record: Many[Record] = ["verdict"]


class Grid(Choices):
    label: str | None = None
    full: Choices | None = None


_CROSSED = ("matrices", "methods", "local_qrs", "block_sizes", "arithmetics", "seeds")


def _few_grids(grids: Any) -> Any:
    """Many more would take seconds to read, before their cases could be counted."""
    if isinstance(grids, list | tuple) and len(grids) > MAX_GRIDS:
        raise InputError(f"more than {MAX_GRIDS} grids. Use a sweep, or split the experiment.")
    return grids


def _listed(choices: dict[str, Any]) -> Grid:
    lists = {key: list(choices[key]) for key in _CROSSED if key in choices}
    sweep = {name: list(values) for name, values in choices["sweep"].items()}
    return Grid.model_validate(choices | lists | {"sweep": sweep})


# What to make of the rows


class Limits(Section):
    at_least: TermText | None = None
    at_most: TermText | None = None
    equals: Some[Scalar] | None = None
    differs_from: Some[Scalar] | None = None

    @classmethod
    def spelled_out(cls, short: Any) -> Any:
        return {"equals": short}

    @property
    def limit_terms(self) -> list[str]:
        return [text for text in (self.at_least, self.at_most) if text is not None]


Where = dict[TermText, Limits]


class Expectation(Limits):
    claim: str
    data: Data = "rows"
    where: Where = {}
    value: TermText
    of: Literal["every", "some", "median"] = "every"
    printed: float | None = None
    within: Annotated[float, Field(ge=1)] | None = None
    size: Literal["default", "full"] | None = None

    @classmethod
    def spelled_out(cls, short: Any) -> Any:
        return short

    @model_validator(mode="after")
    def _can_fail(self) -> Self:
        if self.within and not self.printed:
            raise InputError("within is a factor, and needs a printed value other than 0.")
        if not (self.limit_terms or self.equals or self.differs_from or self.within):
            raise InputError(
                "nothing is expected. Add at_least, at_most, equals, differs_from or within."
            )
        return self


class Mark(Section):
    label: str
    where: Where


_EVERY_PLOT = ("name", "kind", "title", "caption", "data", "where", "panels")
_AXES = ("x", "y", "x_label", "y_label", "range", "across")
_PLOT_KEYS = {
    "lines": (*_AXES, "series", "bounds", "guides", "guided", "marks", "x_scale", "y_scale"),
    "map": (*_AXES, "value"),
    "blocks": (),
    "slack": (),
}


class Plot(Section):
    name: FileStem | None = None
    kind: Literal["lines", "map", "blocks", "slack"] = "lines"
    title: str | None = None
    caption: str = ""
    data: Data = "rows"
    where: Where = {}
    x: Some[TermText] = ["kappa"]
    y: Some[TermText] = ["loss"]
    value: TermText = "loss"
    series: Some[str] | None = None
    panels: str | None = None
    across: Annotated[int, Field(ge=1)] | None = None
    bounds: bool = True
    guides: Many[TermText] = []
    guided: Some[TermText] | None = None
    marks: Many[Mark] = []
    x_label: str | None = None
    y_label: str | None = None
    x_scale: Literal["log", "linear"] | None = None
    y_scale: Literal["log", "linear"] | None = None
    range: Annotated[list[float], Field(min_length=2, max_length=2)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _own_data(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.get("kind") in ("blocks", "slack"):
            return given | {"data": given["kind"]}
        return given

    @model_validator(mode="after")
    def _drawable(self) -> Self:
        if self.kind == "map" and not {"x", "y"} <= self.model_fields_set:
            raise InputError("a map needs x and y, the columns that its cells are arranged by.")
        if self.range and self.range[0] >= self.range[1]:
            raise InputError("range is [least, greatest].")
        if self.range and self.range[0] <= 0 and self.y_scale != "linear":
            raise InputError(
                'on a logarithmic scale, range starts above 0. Or set y_scale = "linear".'
            )
        for text in self.guided or ():
            if term(text) not in map(term, self.y):
                raise InputError(f'guided: "{text}" is not one of y: {", ".join(self.y)}.')
        keys = (*_EVERY_PLOT, *_PLOT_KEYS[self.kind])
        for key, field in type(self).model_fields.items():
            if key not in keys and getattr(self, key) != field.default:
                raise InputError(
                    f'a plot of kind "{self.kind}" has no "{key}". Its keys: {", ".join(keys)}.'
                )
        return self


class Table(Section):
    name: FileStem | None = None
    title: str = ""
    caption: str = ""
    data: Data = "rows"
    where: Where = {}
    columns: Some[TermText]


class Spec(Choices):
    """One experiment."""

    format: Literal[1] = 1
    name: FileStem = "experiment"
    title: str = ""
    source: str = ""
    part: str = ""
    order: int = 0
    full: Choices | None = None
    grid: Annotated[Many[Grid], BeforeValidator(_few_grids)] = []
    plot: Many[Plot] = []
    table: Many[Table] = []
    expect: Many[Expectation] = []

    @property
    def tables(self) -> list[str]:
        """The CSV files of a resolved spec."""
        recorded = {"rows", "timings"}.union(*(grid.record for grid in self.grid))
        return [name for name in TABLES if name in recorded]

    def resolved(self, full: bool, origin: str = "the spec") -> Spec:
        """The same experiment at one size, with every grid complete and every output named."""
        completed, cases = [], 0
        for grid in self.grid or [Grid()]:
            layers = [self, self.full, grid, grid.full] if full else [self, grid]
            values: dict[str, Any] = {"label": grid.label}
            for layer in filter(None, layers):
                given = layer.model_fields_set & set(Choices.model_fields)
                sweep = values.get("sweep", {}) | layer.sweep
                values |= {key: getattr(layer, key) for key in given} | {"sweep": sweep}
            completed.append(values)
            lists = [*values["sweep"].values(), *(values[key] for key in _CROSSED if key in values)]
            cases += math.prod(map(len, lists))
            if cases > MAX_CASES:
                raise InputError(
                    f"{origin}: the number of cases, over all grids, is above the limit of "
                    f"{MAX_CASES}. Split the experiment."
                )
        grids = list(map(_listed, completed))
        x = [f"{SWEEP}{name}" for name in grids[0].sweep][:1] or ["matrix_label"]
        sizes = (None, "full" if full else "default")
        tables_only = "plot" in self.model_fields_set and self.table
        plots = self.plot or ([] if tables_only else [Plot(x=x, y=["loss", "residual"])])
        return Spec(
            **{key: getattr(self, key) for key in ("name", "source", "part", "order")},
            title=self.title or self.name,
            grid=grids,
            plot=self._named(plots),
            table=self._named(self.table),
            expect=[e.model_copy(update={"size": None}) for e in self.expect if e.size in sizes],
        )

    def _named(self, outputs: list[Any]) -> list[Any]:
        names = [self.name, *(f"{self.name}_{i}" for i in range(2, len(outputs) + 1))]
        return [
            x.model_copy(update={"name": x.name or n}) for x, n in zip(outputs, names, strict=False)
        ]

    def to_dict(self) -> dict[str, Any]:
        """A resolved spec as plain data, with the defaults written in."""
        data = self.model_dump(exclude=set(Choices.model_fields), exclude_none=True)
        data["grid"] = [
            {key: value for key, value in grid.items() if value != [] or key == "record"}
            for grid in data["grid"]
        ]
        return data
