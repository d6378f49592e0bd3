"""Numbers that a text file states exactly, before any arithmetic has rounded them."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True, slots=True)
class ComplexFraction:
    """The complex counterpart of `Fraction`. It only stores: an arithmetic rounds it for use."""

    real: Fraction
    imag: Fraction
