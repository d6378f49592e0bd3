"""The true errors of stored factors."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from gserr import arithmetic as arithmetics
from gserr.analysis.distributed import factors_on_chunks
from gserr.arithmetic import Arithmetic, Matrix, scalars
from gserr.arithmetic.multiprecision import Multiprecision
from gserr.errors import InputError
from gserr.magnitude import Magnitude, plain, ratio
from gserr.matrices.source import Source
from gserr.measurement.meter import Meter
from gserr.measurement.scaled import ALL, Gram, Scaled, is_double
from gserr.results import Errors

_CLOSE = 40  # bits


@dataclass(frozen=True)
class Measured:
    """The matrices of order n from which the errors of any leading columns follow."""

    A: Gram
    E: Gram  # of A - QR
    defect: Scaled  # I - Q'Q

    @classmethod
    def of(cls, A: Matrix, Q: Matrix, R: Matrix, fl: Arithmetic) -> Measured:
        meter = Meter(fl)
        E, defect = meter.residual(A, Q, R), meter.defect(Q)
        # Where Q is orthogonal and every column of A is Q times that of R, R has the norms of A.
        R_gram = Gram.of(R)
        exact = defect.exponents.max() < -_CLOSE and (E.log_norms < R_gram.log_norms - _CLOSE).all()
        return cls(R_gram if exact else meter.gram(A), E, defect)

    def orthogonality(self, J: slice = ALL) -> Magnitude:
        return plain(self.defect.hermitian_norm(J))

    def residual(self, J: slice = ALL) -> Magnitude:
        return plain(ratio(self.E.norm(J), self.A.norm(J)))


def errors_of(
    A: Matrix, Q: Matrix, R: Matrix, fl: Arithmetic, measured: Measured | None = None
) -> Errors:
    """For matrices in the numbers of `fl`."""
    measured, meter = measured or Measured.of(A, Q, R, fl), Meter(fl)
    gap = (meter.inner(A) - meter.small_inner(R)).rounded().hermitian_norm()
    cholesky_residual = plain(ratio(gap, measured.A.norm() ** 2))
    return Errors(measured.orthogonality(), measured.residual(), cholesky_residual)


def measure(A: Any, Q: Any, R: Any, *, arithmetic: str | Arithmetic | None = None) -> Errors:
    """||I - Q'Q||, ||A - QR|| / ||A|| and ||A'A - R'R|| / ||A||^2 for anybody's factors.

    Each is a matrix or a path. The numbers are taken as they are stored, and text as doubles,
    unless `arithmetic` names a precision to round all three to. The result is right to 1e-4 of
    itself plus 1e-6 u.
    """
    return errors_of(*stored_factors(A, Q, R, arithmetic))


def defect(Q: Any) -> Matrix:
    """I - Q'Q as an array of doubles, free of the rounding errors of forming it."""
    source = Source.of(Q, "Q")
    fl = source.arithmetic("float64") if source.distributed else _holding([source.table().values])
    source.warn_of_notes()
    return Meter(fl).defect(source.matrix(fl)).at(0)


def stored_factors(
    A: Any, Q: Any, R: Any, arithmetic: str | Arithmetic | None
) -> tuple[Matrix, Matrix, Matrix, Arithmetic]:
    """The three matrices, of fitting shapes, in an arithmetic that holds them all."""
    sources = [Source.of(A), Source.of(Q, "Q"), Source.of(R, "R")]
    if any(source.distributed for source in sources):
        _require_fit(*(source.table().values for source in sources))
        return factors_on_chunks(sources[0], sources[1], sources[2], arithmetic)
    if arithmetic is None:
        own = sources[1].arithmetic(None, sources[2])  # a gallery matrix is made to match Q and R
        stored = [source.table(own if source.in_gallery else None).values for source in sources]
        fl = _holding(stored)
        A, Q, R = map(fl.round, stored)
    else:
        fl = arithmetics.get(arithmetic)
        A, Q, R = (source.matrix(fl) for source in sources)
    for source in sources:
        source.warn_of_notes(None if arithmetic is None else fl)
    _require_fit(A, Q, R)
    return A, Q, R, fl


def _require_fit(A: Matrix, Q: Matrix, R: Matrix) -> None:
    sizes = ", ".join(
        f"{w} is {X.shape[0]} x {X.shape[1]}" for w, X in zip("AQR", (A, Q, R), strict=True)
    )
    if 0 in (*A.shape, *Q.shape):
        raise InputError(f"there is nothing to measure: {sizes}.")
    if (Q.shape[0], R.shape[1]) != A.shape or Q.shape[1] != R.shape[0]:
        raise InputError(f"the shapes do not fit A = Q R: {sizes}.")


def _holding(matrices: list[Matrix]) -> Arithmetic:
    """float64 if that changes no entry, and otherwise enough bits for the longest."""
    bits = max((_bits(X) for X in matrices if not is_double(X)), default=0)
    return Multiprecision(bits) if bits else arithmetics.get("float64")


def _bits(X: Matrix) -> int:
    if not scalars.differ(X, scalars.to_double(X)):
        return 0
    if X.dtype != object:
        return 2 * np.finfo(np.longdouble).nmant
    parts = [part for x in X.flat for part in scalars.exact_parts(x)]
    longest = max(getattr(part, "precision", None) or _rational_bits(part) for part in parts)
    return max(longest, 53)


def _rational_bits(x: Any) -> int:
    """Enough for an integer, and for a fraction so many that its rounding cannot show."""
    if isinstance(x, float):
        return 53
    x = Fraction(int(x.numerator), int(x.denominator))
    return x.numerator.bit_length() + x.denominator.bit_length() + 128
