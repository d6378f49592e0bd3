"""Short binary floating-point formats, and rounding doubles into them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import starmap
from typing import Any

import numpy as np
from numpy.typing import NDArray

Doubles = NDArray[np.float64]

# Rounding the double-precision result of +, -, *, / or sqrt again is harmless while
# 2 bits + 2 <= 53, and a product of two subnormal numbers has to be a normal double.
MAX_BITS = 25
MAX_EMAX = 480

_MOST_SCALAR_LOOPS = 16  # so many sums side by side cost less on Python's floats than on arrays

_TO_INTEGER: dict[str, Any] = {
    "zero": np.trunc,
    "up": np.ceil,
    "down": np.floor,
}
_EXPONENT_BITS = 0x7FF << 52
ROUNDINGS = ("nearest", *_TO_INTEGER, "stochastic")


@dataclass(frozen=True)
class Format:
    """An IEEE-like format with subnormal numbers. `bits` includes the hidden bit."""

    bits: int
    emax: int
    rounding: str = "nearest"

    @property
    def smallest_normal(self) -> float:
        return 2.0 ** (1 - self.emax)

    @property
    def largest(self) -> float:
        return (2 - 2.0 ** (1 - self.bits)) * 2.0**self.emax

    def round(self, x: Doubles, random: np.random.Generator) -> Doubles:
        """Round as if there were no largest number, so that overflow shows in every mode."""
        if self.rounding == "nearest":
            return self._to_nearest(x)
        spacing = np.maximum(np.frexp(x)[1], 2 - self.emax) - self.bits
        scaled = np.ldexp(x, -spacing)
        if self.rounding == "stochastic":
            below = np.floor(scaled)
            chosen = below + (random.random(x.shape) < scaled - below)
            return np.ldexp(np.copysign(chosen, x), spacing)  # a zero keeps the sign
        return np.ldexp(_TO_INTEGER[self.rounding](scaled), spacing)

    def _to_nearest(self, x: Doubles) -> Doubles:
        """Adding a number whose last bit is the format's spacing at x makes the hardware round."""
        pivot = (x.view(np.int64) & _EXPONENT_BITS).view(np.float64)
        pivot.clip(self.smallest_normal, 2.0**900, out=pivot)
        pivot *= 1.5 * 2.0 ** (53 - self.bits)
        rounded = x + pivot
        rounded -= pivot
        return np.copysign(rounded, x, out=rounded)

    def sum_for_rounding(self, x: Doubles, y: Doubles) -> Doubles:
        """A double that rounds into this format as the exact x + y would."""
        total = -(-x - y) if self.rounding == "down" else x + y  # rounded down, 1 - 1 is -0
        if self.rounding in ("nearest", "stochastic"):
            return total
        # Rounded up, 1 + 2^-100 must not become 1: an inexact sum moves to its odd neighbour.
        shifted = total - x
        error = (x - (total - shifted)) + (y - shifted)
        move = (error != 0) & (total.view(np.int64) & 1 == 0)
        return np.where(move, np.nextafter(total, np.copysign(np.inf, error)), total)

    def partial_sums(self, total: Doubles, terms: Doubles, random: np.random.Generator) -> Doubles:
        """Add the terms to the total one by one, rounding each sum. All are numbers of the format.

        This is the one loop that NumPy cannot take over, so it holds as little as possible.
        """
        if self.rounding != "nearest":
            sums = np.empty(terms.shape)
            for i, term in enumerate(terms):
                sums[i] = total = self.round(self.sum_for_rounding(total, term), random)
            return sums
        if total.size > _MOST_SCALAR_LOOPS:
            return np.array(self._sums_to_nearest(total, terms))
        columns = zip(total.ravel().tolist(), terms.reshape(len(terms), -1).T.tolist(), strict=True)
        return np.array(list(starmap(self._sums_to_nearest, columns))).T.reshape(terms.shape)

    def _sums_to_nearest(self, total: Any, terms: Iterable[Any]) -> list[Any]:
        """For floats or arrays. Veltkamp's splitting rounds to `bits` bits, with ties to even.

        It knows no subnormal numbers, and need not: a sum among them is exact.
        """
        factor, sums = 2.0 ** (53 - self.bits) + 1, []
        for term in terms:
            total = total + term
            large = factor * total
            total = large - (large - total)
            sums.append(total)
        return sums
