"""Interleaved timing, and tables in Markdown."""

from __future__ import annotations

import statistics
import time
import tracemalloc
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

Job = Callable[[], object]

_TURN = 0.3  # seconds: a shorter job is repeated within its turn
_SLOW = 1.5  # seconds: a longer job does without a warm-up
_PATIENCE = 10.0  # seconds: a job that has taken this long in all gets no further turn
_PAUSE = 0.15  # for the threads of the other BLAS to stop spinning


def race(jobs: Mapping[str, Job], rounds: int = 5) -> dict[str, float]:
    """The median seconds of each job. They take turns, so that all meet the same noise."""
    times: defaultdict[str, list[float]] = defaultdict(list)
    for _ in range(rounds):
        for name, job in jobs.items():
            if sum(times[name]) > _PATIENCE:
                continue
            time.sleep(_PAUSE)
            if times[name] and times[name][-1] < _SLOW:
                job()  # untimed: the first use of fresh memory can cost more than the job
            start, count = time.perf_counter(), 0
            while (elapsed := time.perf_counter() - start) < _TURN:
                job()
                count += 1
            times[name].append(elapsed / count)
    return {name: statistics.median(seconds) for name, seconds in times.items()}


def peak_bytes(job: Job) -> int:
    """What the job allocates through Python and NumPy at most, its result included."""
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 0.1 else f"{1000 * seconds:.3g} ms"


def print_table(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    lines = [header, ["---"] * len(header), *rows]
    print(f"\n## {title}\n", *(f"| {' | '.join(line)} |" for line in lines), sep="\n", flush=True)
