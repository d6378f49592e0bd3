"""`gserr check` on a matrix that is twice as large as all the memory of its workers.

    python benchmarks/scale.py [--workers 2] [--memory-limit 400MB] [--in-memory]

The matrix and the workers' spilled chunks go to the temporary folder, which needs about four times
the matrix's size. The exit status is 0 if the verdict is "guaranteed" and no worker passed its
limit.
"""

from __future__ import annotations

import argparse
import json
import math
import os
import re
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from dask.utils import parse_bytes
from numpy.lib import format as npy

ROWS_AT_ONCE = 2**14
KAPPA = 1e6  # enough for the second pass to matter


@dataclass
class Outcome:
    report: dict[str, Any]
    seconds: float
    client_peak: int
    worker_peaks: list[int]  # one more for each worker that had to be replaced


def write_matrix(path: Path, m: int, n: int) -> None:
    """Normal rows, mixed so that the condition number is about KAPPA."""
    random = np.random.default_rng(0)
    V, _ = np.linalg.qr(random.normal(size=(n, n)))
    mixing = np.geomspace(1, 1 / KAPPA, n)[:, None] * V
    with path.open("wb") as file:
        npy.write_array_header_1_0(file, {"descr": "<f8", "fortran_order": False, "shape": (m, n)})
        for low in range(0, m, ROWS_AT_ONCE):
            rows = random.normal(size=(min(ROWS_AT_ONCE, m - low), n)) @ mixing
            rows.astype("<f8", copy=False).tofile(file)


def resident_peak(process: psutil.Process) -> int:
    """The kernel's own high-water mark on Linux, and elsewhere the present size."""
    with suppress(OSError):
        if found := re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text()):
            return 1024 * int(found[1])
    return process.memory_info().rss


def check(path: Path, *flags: str) -> Outcome:
    command = [sys.executable, "-m", "gserr", "check", str(path), "--json", *flags]
    peaks: dict[int, int] = {}
    start = time.perf_counter()
    with tempfile.TemporaryFile() as output, subprocess.Popen(command, stdout=output) as child:
        client = psutil.Process(child.pid)
        while child.poll() is None:
            with suppress(psutil.Error):
                workers = [x for x in client.children() if "--multiprocessing-fork" in x.cmdline()]
                for process in (client, *workers):
                    peaks[process.pid] = max(peaks.get(process.pid, 0), resident_peak(process))
            time.sleep(0.1)
        seconds = time.perf_counter() - start
        output.seek(0)
        if not (text := output.read()):
            sys.exit(f"gserr check ended with status {child.returncode}")
    return Outcome(json.loads(text), seconds, peaks.pop(child.pid), list(peaks.values()))


def megabytes(size: float) -> str:
    return f"{size / 1e6:.0f} MB"


def show(title: str, outcome: Outcome) -> None:
    report = outcome.report
    lines = {
        "time": f"{outcome.seconds:.1f} s",
        "verdict": f"{report['verdict']} (local QR {report['local_qr']})",
        "||I - Q'Q||": f"{report['orthogonality']['observed'] or math.nan:.1e}",
        "||A - QR|| / ||A||": f"{report['residual']['observed'] or math.nan:.1e}",
        "peak of the client": megabytes(outcome.client_peak),
        "peak of each worker": ", ".join(map(megabytes, outcome.worker_peaks)),
    }
    print(f"\n{title}", *(f"  {k:<21}{text}" for k, text in lines.items() if text), sep="\n")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--memory-limit", type=parse_bytes, default="400MB", help="of each worker")
    parser.add_argument("--columns", type=int, default=64)
    parser.add_argument("--times", type=float, default=2, help="the matrix over the total limit")
    parser.add_argument("--in-memory", action="store_true", help="also run without a cluster")
    given = parser.parse_args()

    n, total = given.columns, given.workers * given.memory_limit
    m = math.ceil(given.times * total / (8 * n))
    print(
        f"{m} x {n} doubles, {megabytes(8 * m * n)}: {given.times:g} times the limit of "
        f"{given.workers} workers x {megabytes(given.memory_limit)}, on {os.cpu_count()} cores"
    )
    with tempfile.TemporaryDirectory(prefix="gserr-scale-") as folder:
        write_matrix(path := Path(folder, "A.npy"), m, n)
        sizes = f"--workers={given.workers}", f"--memory-limit={given.memory_limit}"
        outcome = check(path, "--scheduler=local", *sizes)
        show("gserr check --scheduler local (the client includes the scheduler)", outcome)
        if given.in_memory:
            show("gserr check, in one process", check(path, f"--max-entries={m * n}"))
    peaks = outcome.worker_peaks
    within = len(peaks) == given.workers and max(peaks) <= given.memory_limit
    return 0 if within and outcome.report["verdict"] == "guaranteed" else 1


if __name__ == "__main__":
    sys.exit(main())
