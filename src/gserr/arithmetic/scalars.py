"""Numbers of any Python type, converted with a single rounding."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import Any

import gmpy2
import mpmath
import numpy as np
from numpy.typing import NDArray

from gserr.exact import ComplexFraction

_COMPLEX = (complex, np.complexfloating, ComplexFraction, gmpy2.mpc)


def is_complex_number(x: Any) -> bool:
    return isinstance(x, _COMPLEX) or hasattr(x, "_mpc_")


def is_complex(X: Any) -> bool:
    """Whether the entries of a matrix have a complex type."""
    if X.dtype != object:
        return X.dtype.kind == "c"
    return any(map(is_complex_number, {type(x): x for x in X.flat}.values()))


def _exact_real(x: Any) -> Any:
    """A real x as an int, float, mpfr or mpq of the same value."""
    if isinstance(x, float | int | gmpy2.mpfr):
        return x
    if isinstance(x, Rational):
        return gmpy2.mpq(int(x.numerator), int(x.denominator))
    if hasattr(x, "_mpf_"):
        sign, mantissa, exponent, bits = x._mpf_
        if not mantissa:  # zero, an infinity or NaN
            return float(x)
        exact = gmpy2.context(precision=max(bits, 2))
        value = gmpy2.mpfr(-mantissa if sign else mantissa, exact.precision)
        return exact.mul_2exp(value, exponent) if exponent > 0 else exact.div_2exp(value, -exponent)
    if isinstance(x, Decimal | np.floating):
        try:
            return gmpy2.mpq(*x.as_integer_ratio())
        except (ValueError, OverflowError):
            return float(x)
    if isinstance(x, np.bool_):
        return int(x)
    raise TypeError(f"{x!r} is not a number")


def exact_parts(x: Any) -> tuple[Any, ...]:
    """The real part of x and, if x is complex, its imaginary part, without any rounding."""
    if isinstance(x, gmpy2.mpc):
        with gmpy2.context(precision=max(x.precision)):
            return x.real, x.imag
    if is_complex_number(x):
        return _exact_real(x.real), _exact_real(x.imag)
    return (_exact_real(x),)


def to_fractions(x: Any) -> tuple[Fraction, Fraction]:
    """The real and imaginary parts of a finite x."""
    real, imag, *_ = (Fraction(*map(int, part.as_integer_ratio())) for part in (*exact_parts(x), 0))
    return real, imag


def to_mpfr(X: NDArray[Any], bits: int) -> NDArray[Any]:
    """An object array of gmpy2 numbers with `bits` bits, each rounded to nearest."""

    def convert(x: Any) -> Any:
        parts = [gmpy2.mpfr(part) for part in exact_parts(x)]
        return parts[0] if len(parts) == 1 else gmpy2.mpc(*parts)

    with gmpy2.context(precision=bits):
        simple = X.dtype.kind in "fiu" and X.dtype.itemsize <= 8
        return np.frompyfunc(gmpy2.mpfr if simple else convert, 1, 1)(X)


def to_mpmath(X: NDArray[Any], context: Any = mpmath.mp) -> NDArray[Any]:
    """gmpy2 numbers as mpmath numbers of the same value, whatever the context's precision."""
    bit_scan1, zero = gmpy2.bit_scan1, mpmath.libmp.fzero
    integer = mpmath.libmp.MPZ if mpmath.libmp.BACKEND != "gmpy" else None

    def raw(x: Any) -> tuple[Any, ...]:
        if not x:
            return zero
        mantissa, exponent = x.as_mantissa_exp()
        zeros = bit_scan1(mantissa)  # mpmath stores odd mantissas
        odd = abs(mantissa) >> zeros
        return int(x < 0), integer(odd) if integer else odd, int(exponent) + zeros, odd.bit_length()

    def convert(x: Any) -> Any:
        if type(x) is gmpy2.mpc:
            return context.make_mpc(tuple(map(raw, exact_parts(x))))
        return context.make_mpf(raw(x))

    return np.frompyfunc(convert, 1, 1)(X)


def to_double(X: NDArray[Any]) -> NDArray[Any]:
    """float64 or complex128, with infinities where an entry is too large."""
    dtype = np.complex128 if is_complex(X) else np.float64
    with np.errstate(all="ignore"), gmpy2.context():
        if X.dtype == object and not all(type(x) in (gmpy2.mpfr, gmpy2.mpc) for x in X.flat):
            X = to_mpfr(X, 53)
        return X.astype(dtype, copy=False)


def significant_bits(X: NDArray[Any]) -> int:
    """The longest binary significand among the entries; 0 if none is a multiprecision number."""
    parts = (part for x in X.flat for part in exact_parts(x))
    return max((part.precision for part in parts if isinstance(part, gmpy2.mpfr)), default=0)


def differ(X: NDArray[Any], Y: NDArray[Any]) -> bool:
    """Whether any two corresponding entries differ in value, whatever their types."""
    if object not in (X.dtype, Y.dtype) and not (X.dtype.kind in "iu" and X.dtype.itemsize == 8):
        return bool((X != Y).any())
    if X.dtype != object and Y.dtype != object:  # NumPy would compare long integers as doubles
        long = abs(Y) >= 2.0**53 if Y.dtype.itemsize >= 8 else np.zeros(Y.shape, bool)
        return bool((X != Y).any()) or differ(X[long].astype(object), Y[long])
    pairs = zip(X.flat, Y.flat, strict=True)
    return any((*exact_parts(x), 0)[:2] != (*exact_parts(y), 0)[:2] for x, y in pairs)
