"""From a TOML file to a `Spec`, with one message for the first mistake."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from gserr.errors import InputError, unknown_name
from gserr.experiments.spec.columns import SETTINGS, SWEEP, TABLES, WORDS, Row, column
from gserr.experiments.spec.formulas import term
from gserr.experiments.spec.model import FORMAT, Expectation, Limits, Plot, Spec, Table, Where
from gserr.experiments.spec.selection import own_name

_MAX_BYTES = 2**22
_NAMING = ("grid", "matrix_label", "method", "method_label")


def read_spec(path: Path) -> Spec:
    try:
        with path.open("rb") as file:
            content = file.read(_MAX_BYTES + 1)
        if len(content) > _MAX_BYTES:
            raise InputError(f"{path} is too large for an experiment's TOML file.")
        data = tomllib.loads(content.decode("utf-8-sig"))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.") from None
    except (tomllib.TOMLDecodeError, UnicodeDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not a TOML file in UTF-8: {error}.") from None
    stem = re.sub(r"[^\w.-]+", "_", path.stem).lstrip(".-")[:90] or "experiment"
    return parse_spec({"name": stem} | data, str(path))


def parse_spec(data: Mapping[str, Any], origin: str) -> Spec:
    version = data.get("format", FORMAT)
    if type(version) is int and version > FORMAT:
        raise InputError(
            f"{origin} has format {version}; this gserr reads {FORMAT}. Upgrade gserr."
        )
    try:
        return Spec.model_validate(dict(data))
    except ValidationError as error:
        raise InputError(origin + _describe(error.errors()[0])) from None


def _describe(error: Any) -> str:
    """Pydantic's finding as ", plot 2, kind: ...", counting from 1."""
    keys = [key for key in error["loc"] if key != "[key]"]
    if error["type"] == "missing":
        cause = f'the key "{keys.pop()}" is missing.'
    elif error["type"] == "value_error":
        cause = str(error["ctx"]["error"])
    elif error["type"] == "too_short":
        cause = f"needs at least {error['ctx']['min_length']} of them."
    else:
        wanted = re.sub("a valid dictionary.*", "a table", error["msg"]).replace("a valid ", "a ")
        wanted = wanted.replace("a integer", "a whole number").replace("'", '"')
        cause = f"{re.sub(r'^.* should', 'must', wanted)}, not {error['input']!r:.80}."
    place = "".join(f" {key + 1}" if isinstance(key, int) else f", {key}" for key in keys)
    return f"{place}: {cause}"


def variables(spec: Spec) -> list[str]:
    """The columns of a resolved spec's sweep variables."""
    return list(dict.fromkeys(SWEEP + name for grid in spec.grid for name in grid.sweep))


def check_outputs(spec: Spec, origin: str, settings: Sequence[Row]) -> None:
    """Refuse, before anything is run, a plot, table or expectation with a misspelled word."""
    words = {name: list(dict.fromkeys(str(row[name]) for row in settings)) for name in _NAMING}
    words["method"] += [name.partition(":")[0] for name in words["method"] if ":" in name]
    words |= {name: list(known) for name, known in WORDS.items()}
    sections: dict[str, list[Any]] = {"plot": spec.plot, "table": spec.table, "expect": spec.expect}
    for kind, outputs in sections.items():
        taken = {"published", "expectations"} if kind == "table" else set()
        for number, output in enumerate(outputs, 1):
            try:
                if output.data not in spec.tables:
                    raise InputError(f'data: add "{output.data}" to record, to have it.')
                if kind != "expect" and output.name.lower() in taken:
                    raise InputError(f'name: "{output.name}" is taken. Choose another.')
                taken.add(getattr(output, "name", "").lower())
                _check_columns(output, spec)
                _check_words(output, words)
            except InputError as error:
                raise InputError(f"{origin}, {kind} {number}, {error}") from None


def _check_columns(output: Plot | Table | Expectation, spec: Spec) -> None:
    known = dict.fromkeys([*SETTINGS, *variables(spec), *TABLES["rows"], *TABLES[output.data]])
    for key, text, numeric in _terms(output):
        for name in term(text).columns:
            if name not in known:
                raise InputError(f"{key}: {unknown_name('column', name, known)}")
            if (numeric or not term(text).name) and column(name).type in (str, bool):
                raise InputError(f'{key}: "{name}" does not hold numbers.')


def _check_words(output: Plot | Table | Expectation, words: Mapping[str, list[str]]) -> None:
    """No row would equal a misspelled word, and every row would differ from it."""
    conditions = [("where", *item) for item in output.where.items()]
    if isinstance(output, Expectation):
        conditions.append(("value", output.value, output))
    for mark in output.marks if isinstance(output, Plot) else ():
        conditions += [("marks", *item) for item in mark.where.items()]
    for key, name, limits in conditions:
        for word in (*(limits.equals or ()), *(limits.differs_from or ())):
            if name in words and (own_name(word) if name == "method" else word) not in words[name]:
                raise InputError(f"{key}: {unknown_name(name, word, words[name])}")


def _terms(output: Plot | Table | Expectation) -> Iterator[tuple[str, str, bool]]:
    """The key of each term, its text, and whether it has to be a number."""
    yield from _where_terms("where", output.where)
    if isinstance(output, Expectation):
        yield from _limit_terms("value", output.value, output)
        yield "value", output.value, output.of == "median" or output.printed is not None
    elif isinstance(output, Table):
        yield from (("columns", text, False) for text in output.columns)
    else:
        yield from (("x", text, False) for text in output.x)
        yield from (("y", text, output.kind == "lines") for text in output.y)
        yield from (("guides", text, True) for text in output.guides)
        yield from (("series", text, False) for text in output.series or [])
        yield "value", output.value, False
        yield "panels", output.panels or "case", False
        for mark in output.marks:
            yield from _where_terms("marks", mark.where)


def _where_terms(key: str, where: Where) -> Iterator[tuple[str, str, bool]]:
    for text, limits in where.items():
        yield from _limit_terms(key, text, limits)


def _limit_terms(key: str, text: str, limits: Limits) -> Iterator[tuple[str, str, bool]]:
    yield key, text, bool(limits.limit_terms)
    yield from ((key, limit, True) for limit in limits.limit_terms)
