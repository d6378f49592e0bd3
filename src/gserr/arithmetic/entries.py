"""Whatever Python object a user calls a matrix, as a checked two-dimensional array."""

from __future__ import annotations

import sys
from fractions import Fraction
from itertools import chain
from typing import Any

import gmpy2
import mpmath
import numpy as np
from numpy.typing import NDArray

from gserr.arithmetic import scalars
from gserr.errors import InputError
from gserr.exact import ComplexFraction
from gserr.limits import MAX_ENTRIES, MAX_EXPONENT
from gserr.process import mpmath_precision

_GUARD_BITS = 64  # so that rounding an evaluated sqrt(2) again gives the nearest number


def as_matrix(
    data: Any, what: str = "A", bits: int = 53, max_entries: int = MAX_ENTRIES
) -> NDArray[Any]:
    """Finite numbers, of their own type and not yet rounded. A vector is one column.

    May return `data` itself. Irrational sympy entries are evaluated to well over `bits` bits.
    """
    X = _as_array(data, what, max_entries)
    if X.ndim == 1:
        X = X[:, None]
    if X.ndim != 2:
        found = f"has {X.ndim} dimensions" if X.ndim else f"is a {type(data).__name__}"
        raise InputError(f"{what} must be a matrix, but it {found}.")
    if X.dtype.kind == "V" and np.can_cast(X.dtype, float):  # bfloat16 and its kin
        X = X.astype(float)
    if X.dtype.kind not in "biufc":
        return _checked_objects(X if X.dtype == object else _as_objects(data, X), what, bits)
    with np.errstate(all="ignore"):
        if X.dtype.kind in "fc" and not np.isfinite(X.sum()):  # a sum needs no temporary
            for i, j in np.argwhere(~np.isfinite(X))[:1]:
                raise bad_entry(what, i, j, f"{X[i, j]} is not a finite number")
    return X if X.dtype.isnative else X.astype(X.dtype.newbyteorder("="))


def is_dask_array(data: Any) -> bool:
    """Told without importing Dask, which whoever has such an array has done."""
    return isinstance(data, getattr(sys.modules.get("dask.array"), "Array", ()))


def _as_array(data: Any, what: str, max_entries: int) -> NDArray[Any]:
    if (dask := sys.modules.get("dask")) and dask.is_dask_collection(data):
        raise InputError(
            f"{what} is held by Dask, and would have to be gathered here. Pass its compute(), or "
            "give gserr.qr, extend, measure or check a dask.array."
        )
    if hasattr(data, "toarray"):  # SciPy's sparse types
        if np.prod(data.shape, dtype=object) > max_entries:
            size = " x ".join(map(str, data.shape))
            raise InputError(
                f"{what}: a dense {size} matrix passes the limit of {max_entries} entries. "
                "To go ahead, pass its toarray()."
            )
        return np.asarray(data.toarray())
    if isinstance(data, np.ma.MaskedArray):
        return np.array(data.tolist(), dtype=object) if np.ma.is_masked(data) else data.data
    if type(data).__module__.partition(".")[0] in ("mpmath", "sympy") and hasattr(data, "rows"):
        entries = chain.from_iterable(data.tolist())
        return np.fromiter(entries, object).reshape(data.rows, data.cols)
    try:
        X = np.asarray(data)
    except ValueError:
        raise InputError(f"the rows of {what} differ in length.") from None
    mixed = isinstance(data, list | tuple) or hasattr(data, "dtypes")  # the second is a data frame
    if mixed and X.dtype.kind in "fc" and (abs(X) >= 2.0**53).any():
        # NumPy has made one type of all entries, and may have rounded long integers.
        given = np.array(data.astype(object) if hasattr(data, "dtypes") else data, dtype=object)
        return given if np.isfinite(X).all() and scalars.differ(given, X) else X
    return X


def has_irrational_entries(data: Any) -> bool:
    """Such as sympy's sqrt(2), of which `as_matrix` gives only an approximation."""
    sympy = sys.modules.get("sympy")
    if not (sympy and isinstance(data, list | tuple | np.ndarray | sympy.MatrixBase)):
        return False
    X = _as_array(data, "", MAX_ENTRIES)
    symbolic = [x for x in X.flat if isinstance(x, sympy.Basic)] if X.dtype == object else []
    return not all(x.is_Float or all(y.is_Rational for y in x.as_real_imag()) for x in symbolic)


def _as_objects(data: Any, X: NDArray[Any]) -> NDArray[Any]:
    """The entries as they were given: one text among them has made NumPy turn all into text."""
    return np.array(data if isinstance(data, list | tuple) else X, dtype=object).reshape(X.shape)


def bad_entry(what: str, i: int, j: int, cause: str) -> InputError:
    return InputError(f"{what}, row {i + 1}, column {j + 1}: {cause}. Mend it or remove the row.")


def _checked_objects(X: NDArray[Any], what: str, bits: int) -> NDArray[Any]:
    if (raw := scalars.finite_mpf_parts(X)) and all(map(_in_range, raw)):
        return X
    sympy, checked = sys.modules.get("sympy"), np.empty(X.shape, object)
    for (i, j), x in np.ndenumerate(X):
        if not all(map(_in_range, getattr(x, "_mpc_", [getattr(x, "_mpf_", (0, 0, 0, 0))]))):
            raise bad_entry(
                what, i, j, f"its binary exponent is beyond the limit of {MAX_EXPONENT}"
            )
        try:
            checked[i, j] = _from_sympy(x, bits) if sympy and isinstance(x, sympy.Basic) else x
            parts = scalars.exact_parts(checked[i, j])
        except (TypeError, AttributeError):
            raise bad_entry(what, i, j, f"{repr(x)[:40]} is not a number") from None
        if not all(isinstance(part, int) or gmpy2.is_finite(part) for part in parts):
            raise bad_entry(what, i, j, f"{x} is not a finite number")
    return checked


def _in_range(mpf: tuple[Any, ...]) -> bool:
    _, _, exponent, bits = mpf
    return abs(exponent + bits) <= MAX_EXPONENT


def _from_sympy(x: Any, bits: int) -> Any:
    if x.is_Float:  # sympy's 15 digits are a double; more digits are multiprecision data
        value = mpmath.mp.make_mpf(x._mpf_)
        return float(value) if x._prec <= 53 and float(value) == value else value
    if not (x.is_number and x.is_finite):
        raise TypeError
    digits = mpmath.libmp.prec_to_dps(bits + _GUARD_BITS)
    with mpmath_precision(bits + _GUARD_BITS):  # sympy sets it to evaluate some functions
        real, imag = (
            Fraction(y.p, y.q) if y.is_Rational else scalars.to_fractions(y.n(digits))[0]
            for y in x.as_real_imag()
        )
    return ComplexFraction(real, imag) if imag else real
