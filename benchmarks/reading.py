"""Time both readers of large text beside their peers, and again at ten times the rows.

    python benchmarks/reading.py [--rows 100000] [--columns 50] [--repeats 3]

The memory is the peak that tracemalloc sees in one more run, as a multiple of the matrix.
The default size needs 2 GB of disk and 2 GB of memory.
"""

import argparse
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse
from timing import duration, peak_bytes, print_table, race

import gserr


def write_csv(path: Path, A: np.ndarray) -> None:
    """A is the same thousand rows over and over, which are slow to format."""
    np.savetxt(path, A[:1000], delimiter=",")
    path.write_bytes(path.read_bytes() * (len(A) // 1000))


def write_list(path: Path, A: np.ndarray) -> None:
    scipy.io.mmwrite(path, scipy.sparse.coo_array(A))


FORMATS = {
    "CSV, against `numpy.loadtxt`": (write_csv, partial(np.loadtxt, delimiter=",")),
    "Matrix Market array, against `mmread`": (scipy.io.mmwrite, scipy.io.mmread),
    "Matrix Market list, against `mmread`": (write_list, lambda x: scipy.io.mmread(x).toarray()),
}


def compare(name: str, A: np.ndarray, path: Path, repeats: int) -> list[str]:
    write, peer = FORMATS[name]
    write(path, A)
    if not np.array_equal(gserr.load(path), A):
        sys.exit(f"gserr misread the {name}.")
    jobs = {"peer": partial(peer, path), "gserr": partial(gserr.load, path)}
    theirs, ours = race(jobs, rounds=repeats).values()
    memory = [f"{peak_bytes(job) / A.nbytes:.1f}" for job in jobs.values()]
    return [name, str(len(A)), duration(theirs), duration(ours), f"{ours / theirs:.2f}", *memory]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, default=100_000, help="a multiple of 1000")
    parser.add_argument("--columns", type=int, default=50)
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()
    block = np.random.default_rng(0).normal(size=(1000, given.columns))
    with tempfile.TemporaryDirectory() as folder:
        rows = [
            compare(name, np.tile(block, (m // 1000, 1)), Path(folder, "A.mtx"), given.repeats)
            for name in FORMATS
            for m in (given.rows, 10 * given.rows)
        ]
    header = ["", "rows", "peer", "gserr", "ratio", "peer's memory / A", "gserr's memory / A"]
    print_table(f"Reading text of {given.columns} columns", header, rows)


if __name__ == "__main__":
    main()
