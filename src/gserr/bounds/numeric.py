"""The formulas as floats, compiled once from their sympy expressions."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import sympy

from gserr.bounds import formulas as f

COMPLEX_FACTOR = float(f.complex_factor)
OVERLAP_FACTOR = float(f.overlap_factor)


class Values(NamedTuple):
    """The growth factors of one step."""

    L1: float
    L2: float
    L3: float
    L4: float
    L5: float
    L_F: float
    f_resid: float
    f_sing: float
    f1: float
    f2: float
    gamma_k: float
    r2_limit: float


m, p, k = sympy.symbols("m p k", positive=True, integer=True)
t = sympy.Symbol("t", nonnegative=True, integer=True)
d1 = sympy.Symbol("d1", positive=True)


@cache
def expressions() -> dict[str, sympy.Expr]:
    """The fields of `Values`, in this module's symbols m, t, p, k and d1."""
    return {
        "L1": f.L1(m, p, d1),
        "L2": f.L2(m, t, p),
        "L3": f.L3(t, p),
        "L4": f.L4(p),
        "L5": f.L5(p),
        "L_F": f.L_F(m, t, p, d1),
        "f_resid": f.f_resid(m, t, p, d1),
        "f_sing": f.f_sing(m, t, p, d1, k=k),
        "f1": f.f1(m, t, p, d1, k=k),
        "f2": f.f2(m, t, p, d1, k=k),
        "gamma_k": f.gamma_k(k),
        "r2_limit": f.r2_limit(k),
    }


@cache
def _compiled() -> Callable[..., list[float]]:
    return sympy.lambdify((m, t, p, k, d1), list(expressions().values()), "math", docstring_limit=0)


def values(m: int, t: int, p: int, k: int, d1: float = f.D1) -> Values:
    """All growth factors at step k, which has t columns before it."""
    return Values(*map(float, _compiled()(m, t, p, k, d1)))


D1 = f.D1
