"""Reasons to distrust the factors of a plain run, found at next to no cost when there are none.

Each test starts with a stricter one that needs no formula, so a usual run never loads sympy.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from gserr.analysis.theory import Theory
from gserr.analysis.watch import LocalError
from gserr.arithmetic import Arithmetic, Matrix
from gserr.magnitude import Magnitude, magnitude, short
from gserr.measurement.meter import Meter
from gserr.measurement.scaled import norm
from gserr.measurement.triangular import inverse_norm


def clearly_settled(k: int, R2_inverse_norm: Magnitude) -> bool:
    """A stricter (3.6)."""
    return bool(R2_inverse_norm**2 <= 1 + 0.01 / k)


def clearly_not_vacuous(m: int, n: int, u: Magnitude) -> bool:
    """A stricter u f1 < 1, for any blocks and for complex data too."""
    return bool(100 * m * n**2 * u < 1)


def underflow_matters(fl: Arithmetic, block_norms: Iterable[Magnitude]) -> bool:
    """Whether the run saw underflow whose errors may be more than second order in u.

    Each is at most u times the smallest normal number. That is set against u^2 ||A_k|| for the
    block as it is stored, and against u^2 for the block as the run scaled it.
    """
    if not (fl.underflowed and fl.emax):
        return False
    return bool(magnitude(1, 1 - fl.emax) > fl.unit_roundoff * min(1, *block_norms))


@dataclass(frozen=True)
class Block:
    """Block k of a run, with its diagonal block of R and the R of its second pass."""

    k: int
    B: Matrix
    R_B: Matrix
    R2: Matrix


class Doubts:
    """Each method yields a sentence for what it finds."""

    def __init__(self, theory: Theory, fl: Arithmetic) -> None:
        self.theory, self.fl, self.meter = theory, fl, Meter(fl)

    def of_blocks(self, blocks: Iterable[Block], local: Sequence[LocalError]) -> Iterator[str]:
        theory, settled = self.theory, set()
        for block in blocks:
            size = inverse_norm(block.R2, self.fl.bits)
            if clearly_settled(block.k, size) or theory.second_assumption(block.k, size).holds:
                settled.add(block.k)
                continue
            growth = self.meter.gram(block.B).norm() * inverse_norm(block.R_B, self.fl.bits)
            if not theory.first_assumption(block.k, growth).holds:
                yield (
                    f"{theory.describe(block.k)} meets neither (3.3) nor (3.6), so Q may be far "
                    'from orthogonal. See gserr.check, or use method="bcgs2_safe".'
                )
        for k, role, equation, observed in local:
            # Under (3.6), the second pass makes up for the orthogonality that the first one lost.
            made_up_for = (role, equation) == (1, "1.4") and k in settled
            if not made_up_for and observed > theory.u * theory.at(1).L1:
                yield (
                    f"the local QR misses ({equation}) on block {k}, so the factors may be "
                    'inaccurate. Use local_qr="householder".'
                )

    def of_basis(self, U: Matrix, S2: Matrix) -> Iterator[str]:
        """A second pass that still finds much to remove is the mark of a bad U."""
        theory = self.theory
        if norm(S2) ** 2 > self.fl.unit_roundoff:
            loss = self.meter.defect(U).hermitian_norm()
            if loss > theory.bounds(theory.s)[0]:
                yield (
                    f"U is not orthonormal, with ||I - U'U|| = {short(loss)}, so Q_B may not be "
                    "orthogonal to it."
                )

    def of_precision(self, Q: Matrix) -> Iterator[str]:
        """Where the bounds are vacuous, only a measurement can vouch for Q."""
        theory, u = self.theory, self.fl.unit_roundoff
        if not clearly_not_vacuous(theory.m, sum(theory.blocks), u) and theory.vacuous:
            loss = self.meter.gram(Q).rough_loss()
            if loss**2 > u:
                yield (
                    f"the bounds say nothing at this size in {self.fl.name}, and Q has lost over "
                    f"half its digits: ||I - Q'Q|| = {short(loss)}. Use more precision."
                )

    def of_range(self, blocks: Iterable[Matrix]) -> Iterator[str]:
        if underflow_matters(self.fl, (self.meter.gram(B).norm() for B in blocks)):
            yield (
                f"results lost digits to underflow in {self.fl.name}, so the factors may be "
                "inaccurate. Scale the columns to about unit length."
            )
