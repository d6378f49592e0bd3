"""From a spec to stored rows, surviving interruption on the way."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import Any, TypeAlias

from gserr.algorithms.registry import own_function
from gserr.experiments.runs import storage
from gserr.experiments.runs.case_rows import measure_case, release_matrix
from gserr.experiments.runs.storage import Journal, TextTables
from gserr.experiments.runs.workers import as_finished
from gserr.experiments.spec.cases import Case, expand
from gserr.experiments.spec.columns import SETTINGS, TABLES, Row, to_text
from gserr.experiments.spec.parser import check_outputs, parse_spec, read_spec, variables
from gserr.experiments.spec.shipped import shipped_path

SpecLike: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]
Progress: TypeAlias = Callable[[int, int], None]  # told how many are done, of how many


class Job:
    """An experiment that has been checked and expanded, and the part of it that is done."""

    def __init__(self, spec: SpecLike, folder: Path | None, full: bool) -> None:
        if isinstance(spec, Mapping):
            origin, home, given = "the spec", Path(), parse_spec(spec, "the spec")
        else:
            # A folder of the same name is most likely the output of an earlier run.
            shipped = isinstance(spec, str) and spec.isidentifier() and not Path(spec).is_file()
            path = shipped_path(str(spec)) if shipped else Path(spec)
            origin, home, given = os.fspath(spec), path.parent, read_spec(path)
        self.spec, self.folder, self.full = given.resolved(full, origin), folder, full
        self.cases = expand(self.spec, home, origin)
        check_outputs(self.spec, origin, [settings for settings, _ in self.cases])
        if folder is not None:
            storage.claim(folder, self.spec.name, self.spec.tables)
        own = {method for _, case in self.cases for method in case.own_methods}
        plugins = sorted({plugin for method in own if (plugin := own_function(method).plugin)})
        self.environment = storage.environment() | {
            "plugins": {Path(plugin.path).name: plugin.sha256 for plugin in plugins}
        }
        self.journal = None if folder is None else Journal(folder)
        self.done: dict[str, TextTables] = {}

    def key(self, case: Case) -> str:
        """Changes with a file, a plugin or a library's version, but not with a label."""
        return hashlib.sha256(repr((case, self.environment)).encode()).hexdigest()[:32]

    def resume(self) -> list[Case]:
        """The cases that are still to do."""
        self.done = self.journal.recover() if self.journal else {}
        return [x for x in dict.fromkeys(c for _, c in self.cases) if self.key(x) not in self.done]

    def record(self, case: Case, tables: TextTables) -> None:
        self.done[key := self.key(case)] = tables
        if self.journal:
            self.journal.append(key, tables)

    def finish(self) -> tuple[dict[str, Any], dict[str, list[Row]]]:
        """Store the manifest and the tables, with the rows in the spec's order, and give both."""
        swept = variables(self.spec)
        tables: TextTables = {name: [] for name in self.spec.tables}
        for settings, case in self.cases:
            found = self.done[self.key(case)]
            # What the spec left open, such as the arithmetic, is known only after the run.
            cells = {
                name: to_text(settings.get(name)) or found["rows"][0].get(name, "")
                for name in (*SETTINGS, *swept)
            }
            for name, rows in found.items():
                tables[name] += [cells | {x: row.get(x, "") for x in TABLES[name]} for row in rows]
        manifest = {
            "format": storage.FORMAT,
            "full": self.full,
            "cases": len(self.cases),
            "tables": list(tables),
            "variables": swept,
            "seeds": sorted({row["seed"] for row, _ in self.cases if "seed" in row}),
            "files": {row["matrix"]: c.input.digest for row, c in self.cases if c.input.digest},
            **self.environment,
            "spec": self.spec.to_dict(),
        }
        if self.folder is not None:
            storage.write_results(self.folder, manifest, tables)
        typed = {name: list(map(storage.typed, rows)) for name, rows in tables.items()}
        return manifest, typed


def execute(jobs: Sequence[Job], executor: Executor | None, progress: Progress | None) -> None:
    """Run all that is still to do. The jobs share the executor, so that no worker idles."""
    waiting: dict[Case, list[Job]] = {}
    for job in jobs:
        for case in job.resume():
            waiting.setdefault(case, []).append(job)
    total = len({case for job in jobs for _, case in job.cases})
    done = total - len(waiting)
    report = progress or (lambda done, total: None)
    report(done, total)
    try:
        for case, tables in as_finished(measure_case, waiting, executor):
            for job in waiting[case]:
                job.record(case, tables)
            report(done := done + 1, total)
    finally:
        release_matrix()
