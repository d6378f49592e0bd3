"""Which runs are quick enough for a page. The rates are rough."""

from __future__ import annotations

from gserr.explorer.choices import METHODS, Choices

MOST_ENTRIES = 10**7  # for the sake of memory
_PATIENCE = 20.0  # seconds


def is_quick(m: int, n: int, choices: Choices) -> bool:
    return m * n <= MOST_ENTRIES and seconds(m, n, choices) <= _PATIENCE


def seconds(m: int, n: int, choices: Choices) -> float:
    """For one check and one more factorization, on one core."""
    used = [choices.method, choices.options.get("local_qr", "householder")]
    one_by_one = any("k in" in METHODS[name]["syncs"] for name in used)  # as MGS projects
    sums = n * (n if one_by_one else 8)  # over rows
    work = m * n * (n + 10)
    if choices.arithmetic.startswith(("mpmath", "decimal")):
        return 8e-6 * work
    if choices.arithmetic in ("float64", "float32"):
        return (8e-8 if "givens" in used else 8e-9) * work + 2e-8 * n**3 + 2e-5 * sums
    return 1e-6 * work + 3e-5 * m * sums  # a simulated sum takes a Python step for each term
