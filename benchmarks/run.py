"""gserr beside its peers: python benchmarks/run.py [SECTION ...]

Sections: qr check multiprecision accumulators growth startup reading scale.
Needs the extras bench and dask.
"""

from __future__ import annotations

import os

# Where these are set, they hold OpenBLAS to slower kernels.
os.environ.pop("OPENBLAS_CORETYPE", None)
os.environ.pop("OPENBLAS_L2_SIZE", None)

import platform
import subprocess
import sys
import warnings
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path

import mpmath
import numpy as np
import peers
from scipy.linalg.blas import dgemm
from threadpoolctl import threadpool_info
from timing import duration, peak_bytes, print_table, race

import gserr
from gserr.arithmetic.hardware.blas import FLOAT64
from gserr.measurement.certificate import Proof
from gserr.measurement.errors import Factors
from gserr.measurement.meter import Meter

SHAPES = [(200000, 128), (50000, 512), (4000, 1000), (100, 20)]
TALL = SHAPES[0]
CONTENDERS = {
    "gserr.qr": gserr.qr,
    'gserr.qr, "fast"': partial(gserr.qr, local_qr="fast"),
    "dgeqrt route": peers.dgeqrt_route,
    "scipy.linalg.qr": peers.scipy_qr,
    "numpy.linalg.qr": peers.numpy_qr,
    "pyMOR gram_schmidt": peers.pymor_gram_schmidt,
    "pyMOR shifted_chol_qr": peers.pymor_shifted_chol_qr,
}

targets: list[list[str]] = []


def target(what: str, measured: float, *, least: float = 0, most: float = np.inf) -> None:
    wanted = f"at least {least:g}" if least else f"at most {most:g}"
    targets.append([what, wanted, f"{measured:.3g}", "yes" if least <= measured <= most else "NO"])


def normal(m: int, n: int, order: str = "C") -> np.ndarray:
    return np.asarray(np.random.default_rng(0).normal(size=(m, n)), order=order)


def dgemm_rate() -> float:
    X = normal(3000, 3000, "F")
    return 2 * len(X) ** 3 / race({"dgemm": lambda: dgemm(1.0, X, X)})["dgemm"]


def qr() -> None:
    """The share of dgemm counts 4 m n^2 operations for all: that is what BCGS2 takes."""
    rate = dgemm_rate()
    print(f"\ndgemm: {rate / 1e9:.0f} Gflop/s")
    for m, n in SHAPES:
        times, rows = {}, []
        for order in "CF":
            A = normal(m, n, order)
            jobs = {name: partial(function, A) for name, function in CONTENDERS.items()}
            t = times[order] = race(jobs)
            where = f"{m} x {n}, {order} order"
            if m * n > 1e5:
                speedup = t["scipy.linalg.qr"] / t["gserr.qr"]
                target(f"scipy.linalg.qr / qr, {where}", speedup, least=3.5 if n == 128 else 1)
            if (m, n) == TALL:
                speedup = t["dgeqrt route"] / t['gserr.qr, "fast"']
                target(f'dgeqrt route / "fast", {where}', speedup, least=1)
                memory = peak_bytes(jobs["gserr.qr"]) / A.nbytes
                target(f"peak memory of qr / matrix, {where}", memory, most=1.5)
        for name, job in jobs.items():
            result: list[tuple[np.ndarray, np.ndarray]] = []
            memory = peak_bytes(lambda job=job, keep=result.append: keep(job())) / A.nbytes
            errors, c, f = gserr.measure(A, *result[0]), times["C"][name], times["F"][name]
            ratios = f"{c / times['C']['gserr.qr']:.1f}, {f / times['F']['gserr.qr']:.1f}"
            share = f"{4 * m * n**2 / f / rate:.0%}"
            accuracy = f"{errors.orthogonality:.0e}, {errors.residual:.0e}"
            rows.append([name, duration(c), duration(f), ratios, share, f"{memory:.2f}", accuracy])
        header = ["", "C order", "F order", "/ qr", "of dgemm", "memory / A", "loss, residual"]
        print_table(f"QR of {m} x {n}", header, rows)


def certificate_alone(A: np.ndarray) -> Callable[[], object]:
    """What only the certificate needs: one more product of tall matrices, and the proof."""
    factors = Factors(np.asfortranarray(A), *gserr.qr(A), FLOAT64)
    _ = factors.measured
    meter = Meter(FLOAT64)
    return lambda: (meter.overlap(factors.Q, factors.A), Proof(factors).certificate)


def check() -> None:
    rows = []
    cases = [(TALL, "C", None), (TALL, "F", None), ((100, 20), "C", None), ((2000, 700), "C", 1)]
    gserr.check("normal")  # loads its modules
    for shape, order, p in cases:
        A = normal(*shape, order)
        jobs = {
            "check": partial(gserr.check, A, block_size=p),
            "qr": partial(gserr.qr, A, block_size=p),
            "by hand": partial(peers.hand_written_check, A),
            "certificate": certificate_alone(A),
        }
        t, where = race(jobs), "{} x {}, ".format(*shape) + (f"p = {p}" if p else f"{order} order")
        rows.append([where, *map(duration, t.values())])
        if shape == TALL:
            target(f"check / qr, {where}", t["check"] / t["qr"], most=2.5)
            target(f"hand-written check / check, {where}", t["by hand"] / t["check"], least=4)
            added = t["certificate"] / (t["check"] - t["certificate"])
            target(f"what the certificate adds to check, {where}", added, most=0.25)
        else:
            target(f"seconds of check, {where}", t["check"], most=10 if p else 0.05)
    header = ["", "gserr.check", "gserr.qr", "hand-written check", "of check: the certificate"]
    print_table("The check", header, rows)


def multiprecision() -> None:
    A, at_200_bits = normal(200, 40), partial(gserr.qr, arithmetic="mpmath:prec=200")
    with mpmath.workprec(200):
        full = mpmath.matrix(A.tolist()) / 3  # entries that use all their bits
    low = partial(gserr.qr, normal(1000, 50), arithmetic="bfloat16")
    with warnings.catch_warnings(action="ignore", category=gserr.OrthogonalityWarning):
        t = race(
            {
                "200 x 40, 200 bits: mpmath.qr": partial(peers.mpmath_qr, full, 200),
                "200 x 40, 200 bits: gserr.qr of that mpmath.matrix": partial(at_200_bits, full),
                "200 x 40, 200 bits: gserr.qr of an array": partial(at_200_bits, A),
                "1000 x 100, 50 digits": partial(gserr.qr, normal(1000, 100), arithmetic="mpmath"),
                "1000 x 50, bfloat16": low,  # sums this long ruin Q, but only the time matters here
            }
        )
    theirs, same_input, array, digits, short = t.values()
    target("mpmath.qr / qr, 200 x 40, 200 bits, mpmath.matrix", theirs / same_input, least=20)
    target("mpmath.qr / qr, 200 x 40, 200 bits, array", theirs / array, least=20)
    target("seconds of qr, 1000 x 100, 50 digits", digits, most=10)
    target("seconds of qr, 1000 x 50, bfloat16", short, most=5)
    print_table("Other precisions", ["", "time"], [[name, duration(x)] for name, x in t.items()])


def accumulators() -> None:
    A, limits = (
        normal(100000, 64),
        {"float32:accumulate=float64": 2, "float16:accumulate=float32": 4},
    )
    names = ["float64", *limits, "bfloat16:accumulate=float32"]
    with warnings.catch_warnings(action="ignore", category=gserr.OrthogonalityWarning):
        t = race({name: partial(gserr.qr, A, arithmetic=name) for name in names})
    for name, most in limits.items():
        target(f"qr in {name} / in float64", t[name] / t["float64"], most=most)
    rows = [[name, duration(x), f"{x / t['float64']:.1f}"] for name, x in t.items()]
    print_table("Wide accumulators, 100000 x 64", ["", "gserr.qr", "/ float64"], rows)


def growth() -> None:
    """Both sizes are beyond the cache, so that the ratio shows the algorithm."""
    few, many, rows = normal(*TALL), normal(10 * TALL[0], TALL[1]), []
    gserr.check("normal")
    for function in gserr.qr, gserr.check:
        jobs = {"few": partial(function, few), "many": partial(function, many)}
        t, memory = race(jobs), [peak_bytes(job) for job in jobs.values()]
        name = function.__name__
        target(f"time of {name}, ten times the rows", t["many"] / t["few"], most=12)
        target(f"memory of {name}, ten times the rows", memory[1] / memory[0], most=12)
        rows.append([name, *map(duration, t.values()), *(f"{x / 1e6:.0f} MB" for x in memory)])
    print_table("Growth", ["", "200000 x 128", "2000000 x 128", "memory", "memory"], rows)


def startup() -> None:
    def python(*arguments: str) -> Callable[[], object]:
        command = [sys.executable, *arguments]
        return partial(subprocess.run, command, check=True, stdout=subprocess.DEVNULL)

    small_check = "check hilbert:m=100,n=12 --block-size 2"
    jobs = {
        "gserr --help": python("-m", "gserr", "--help"),
        'python -c "import numpy"': python("-c", "import numpy"),
        f"gserr {small_check}": python("-m", "gserr", *small_check.split()),
        'python -c "import scipy.linalg"': python("-c", "import scipy.linalg"),
    }
    usage, numpy, checking, scipy = (t := race(jobs, rounds=9)).values()
    target("gserr --help / import numpy", usage / numpy, most=3)
    target("gserr check / import scipy.linalg", checking / scipy, most=2.2)
    print_table("Start-up", ["", "time"], [[name, duration(x)] for name, x in t.items()])


def script(name: str) -> None:
    print(f"\n## {name}\n", flush=True)
    subprocess.run([sys.executable, Path(__file__).with_name(name)], check=True)


SECTIONS = {
    **{
        section.__name__: section
        for section in (qr, check, multiprecision, accumulators, growth, startup)
    },
    "reading": partial(script, "reading.py"),
    "scale": partial(script, "scale.py"),
}


def main(names: list[str]) -> None:
    if not set(names) <= SECTIONS.keys():
        sys.exit(__doc__)
    blas = threadpool_info()[0]
    libraries = ", ".join(f"{x} {version(x)}" for x in ("numpy", "scipy", "mpmath", "pymor"))
    print(f"Python {platform.python_version()}, {libraries}")
    print(f"{blas['internal_api']} {blas.get('architecture')}, {blas['num_threads']} threads")
    for name in names or SECTIONS:
        SECTIONS[name]()
    print_table("Targets", ["", "target", "measured", "met"], targets)


if __name__ == "__main__":
    main(sys.argv[1:])
