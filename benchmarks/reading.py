"""Time the loading of a clean CSV file beside numpy.loadtxt, and at ten times the rows.

    python benchmarks/reading.py [--rows 100000] [--columns 50] [--repeats 3]

The time is the best of the repeats. The memory is the peak that tracemalloc sees in one more run.
The default size needs 1 GB of disk and 2 GB of memory.
"""

import argparse
import io
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

from gserr.matrices.readers import read

LOADERS = {
    "numpy.loadtxt": lambda path: np.loadtxt(path, delimiter=","),
    "gserr": lambda path: read(path).values,
}


def seconds(loader: str, path: Path) -> float:
    start = time.perf_counter()
    LOADERS[loader](path)
    return time.perf_counter() - start


def megabytes_and_sum(loader: str, path: Path) -> tuple[float, float]:
    tracemalloc.start()
    total = float(LOADERS[loader](path).sum())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6, total


def write(path: Path, rows: int, columns: int) -> None:
    """The same thousand rows over and over: parsing costs the same, and writing far less."""
    A = np.random.default_rng(0).normal(size=(1000, columns))
    np.savetxt(text := io.StringIO(), A, fmt="%.17g", delimiter=",")
    lines = text.getvalue().splitlines(keepends=True)
    with path.open("w") as stream:
        stream.writelines(lines[i % 1000] for i in range(rows))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, default=100_000)
    parser.add_argument("--columns", type=int, default=50)
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()

    print(f"{'rows':>9}  {'loader':14}{'seconds':>9}{'MB':>8}{'time / loadtxt':>16}")
    results = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "matrix.csv")
        for rows in (arguments.rows, 10 * arguments.rows):
            write(path, rows, arguments.columns)
            rounds = [{k: seconds(k, path) for k in LOADERS} for _ in range(arguments.repeats)]
            best = {k: (min(r[k] for r in rounds), *megabytes_and_sum(k, path)) for k in LOADERS}
            if len({total for *_, total in best.values()}) != 1:
                sys.exit("The loaders disagree about the matrix.")
            for loader, (elapsed, megabytes, _) in best.items():
                ratio = elapsed / best["numpy.loadtxt"][0]
                print(f"{rows:9}  {loader:14}{elapsed:9.2f}{megabytes:8.0f}{ratio:16.2f}")
            results.append(best["gserr"])
    (time_1, memory_1, _), (time_10, memory_10, _) = results
    print(
        f"\nTen times the rows cost gserr {time_10 / time_1:.1f} times the time "
        f"and {memory_10 / max(memory_1, 1):.1f} times the memory."
    )


if __name__ == "__main__":
    main()
