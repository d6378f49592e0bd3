"""Run a compiled reader in a process of its own.

On a damaged file, HDF5, SciPy's MAT reader and calamine can crash, loop for ever or ask for all
the memory there is. Only a separate process turns that into an error message.
"""

from __future__ import annotations

import contextlib
import faulthandler
import importlib
import io
import json
import os
import subprocess
import sys
import tempfile
from dataclasses import asdict
from pathlib import Path
from typing import IO, Any, cast

import numpy as np

from gserr.errors import InputError
from gserr.files import is_closed_pipe
from gserr.matrices.readers.options import ReadOptions
from gserr.matrices.readers.request import Entries, Request, Table

SECONDS = 10.0  # for a small file; larger files and matrices get more
_KINDS = {"hdf5": "HDF5 or MAT file", "matlab": "MAT file", "spreadsheets": "workbook"}


def read_isolated(module: str, stream: IO[bytes], path: Path | None, request: Request) -> Table:
    """The matrix in a stream. One that has no `path` is copied to a file first."""
    if path is None:
        with tempfile.TemporaryDirectory() as folder:
            copy = Path(folder, "matrix")
            with copy.open("wb") as target:
                _copy_limited(stream, target, request)
            return read_isolated(module, stream, copy, request)
    table = run(module, path, request)
    if module == "spreadsheets":
        from gserr.matrices.readers.text.delimited import read_sheet

        return read_sheet(table, request)
    return table


def _copy_limited(stream: IO[bytes], target: IO[bytes], request: Request) -> None:
    stream.seek(0)
    while piece := stream.read(2**22):
        if target.tell() > request.max_bytes:
            raise request.too_large("the data expands beyond")
        target.write(piece)


def run(module: str, path: Path, request: Request) -> Table:
    """What `read_file` of this module of the package returns for the file."""
    job = {
        "module": module,
        "path": str(path.resolve()),
        "label": request.label,
        "options": asdict(request.options) | {"max_entries": int(request.options.max_entries)},
        "seconds": SECONDS,
        "keep_sparse": request.keep_sparse,
    }
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join([*filter(None, sys.path), str(Path(__file__).parents[4])]),
        "OPENBLAS_NUM_THREADS": "1",
    }
    command = [sys.executable, "-P", "-c", f"import {__name__} as reader; reader.serve()"]
    pipe = subprocess.PIPE
    with (
        tempfile.TemporaryFile() as log,
        subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=log, env=environment) as child,
    ):
        assert child.stdin is not None and child.stdout is not None
        try:
            _send(job, child.stdin)
            table = _receive(cast(io.BufferedReader, child.stdout), request)
        finally:
            child.kill()
        if table is not None:
            return table
        log.seek(0)
        complaint = log.read().decode(errors="replace").strip()
    if complaint.startswith("Traceback"):  # `serve` answers every error that the file causes
        raise request.error(f"the reader could not start: {complaint.splitlines()[-1]}")
    cause = "did not finish" if "Timeout" in complaint else "crashed or ran out of memory"
    raise request.damaged(_KINDS[module], f"its reader {cause}")


def _send(job: dict[str, Any], pipe: IO[bytes]) -> None:
    try:
        with pipe:
            pipe.write(json.dumps(job, default=str).encode())
    except OSError as error:
        if not is_closed_pipe(error):  # if the child has died, its log tells why
            raise


def _receive(stream: io.BufferedReader, request: Request) -> Table | None:
    line = next((line for line in stream if line.startswith(b'{"gserr"')), b"")
    if not line.endswith(b"\n"):
        return None
    answer = json.loads(line)["gserr"]
    if "error" in answer:
        raise InputError(answer["error"])
    values = np.empty(answer["shape"], answer["dtype"])
    places = np.empty((2, values.size if answer["sparse"] else 0), np.int64)
    if any(X.size and stream.readinto(_bytes_of(X)) != X.nbytes for X in (values, places)):
        return None
    sparse = answer["sparse"] and Entries(tuple(answer["sparse"]), *places)
    for note in answer["notes"]:
        request.note(note)
    names = answer["names"] and tuple(answer["names"])
    return Table(values.T if answer["transposed"] else values, names, tuple(request.notes), sparse)


def _bytes_of(X: np.ndarray) -> memoryview:
    return X.reshape(-1).view(np.uint8).data


class _Watched(Request):
    """A request that has time and memory in proportion to the file and to the matrix in it."""

    seconds = SECONDS
    size = 0
    entries = 0

    def reserve(self, entries: int) -> None:
        self.entries = entries = max(entries, self.entries)
        faulthandler.dump_traceback_later(self.seconds + self.size / 2e5 + entries / 1e6, exit=True)
        if sys.platform != "win32":
            import resource

            wanted = 2**30 + 200 * self.size + 40 * entries
            hard = resource.getrlimit(resource.RLIMIT_DATA)[1]
            soft = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
            with contextlib.suppress(ValueError, OSError):
                resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
                resource.setrlimit(resource.RLIMIT_DATA, (soft, hard))


def serve() -> None:
    """The child's side: a job comes in as JSON; one line of JSON and the raw arrays go out."""
    job = json.loads(sys.stdin.buffer.read())
    reader = importlib.import_module(f"{__package__}.{job['module']}")
    path = Path(job["path"])
    request = _Watched(job["label"], ReadOptions(**job["options"]), keep_sparse=job["keep_sparse"])
    request.seconds, request.size = job["seconds"], path.stat().st_size
    request.reserve(0)
    answer: dict[str, Any]
    arrays: list[np.ndarray] = []
    try:
        with request.reading(_KINDS[job["module"]]):
            table = reader.read_file(path, request)
        transposed = table.values.flags.f_contiguous
        values = np.ascontiguousarray(table.values.T if transposed else table.values)
        answer = {"shape": values.shape, "dtype": values.dtype.str, "transposed": transposed}
        answer |= {"names": table.names, "notes": table.notes}
        answer["sparse"] = table.sparse and table.sparse.shape
        arrays = [values, *(table.sparse[1:] if table.sparse else ())]
    except InputError as error:
        answer = {"error": str(error)}
    except MemoryError:
        answer = {"error": str(request.too_large("the file is damaged, or its data passes"))}
    faulthandler.cancel_dump_traceback_later()
    output = sys.stdout.buffer
    output.write(b"\n" + json.dumps({"gserr": answer}).encode() + b"\n")
    output.writelines(_bytes_of(X) for X in arrays if X.size)
    output.flush()
