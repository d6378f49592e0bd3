"""Short binary floating-point formats, and rounding doubles into them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Doubles = NDArray[np.float64]

# Rounding the double-precision result of +, -, *, / or sqrt again is harmless while
# 2 bits + 2 <= 53, and a product of two subnormal numbers has to be a normal double.
MAX_BITS = 25
MAX_EMAX = 480

_TO_INTEGER: dict[str, Any] = {
    "nearest": np.rint,
    "zero": np.trunc,
    "up": np.ceil,
    "down": np.floor,
}
ROUNDINGS = (*_TO_INTEGER, "stochastic")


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
        spacing = np.maximum(np.frexp(x)[1], 2 - self.emax) - self.bits
        scaled = np.ldexp(x, -spacing)
        if self.rounding == "stochastic":
            below = np.floor(scaled)
            return np.ldexp(below + (random.random(x.shape) < scaled - below), spacing)
        return np.ldexp(_TO_INTEGER[self.rounding](scaled), spacing)

    def sum_for_rounding(self, x: Doubles, y: Doubles) -> Doubles:
        """A double that rounds into this format as the exact x + y would."""
        total = x + y
        if self.rounding in ("nearest", "stochastic"):
            return total
        # Rounded up, 1 + 2^-100 must not become 1: an inexact sum moves to its odd neighbour.
        shifted = total - x
        error = (x - (total - shifted)) + (y - shifted)
        move = (error != 0) & (total.view(np.int64) & 1 == 0)
        return np.where(move, np.nextafter(total, np.copysign(np.inf, error)), total)
