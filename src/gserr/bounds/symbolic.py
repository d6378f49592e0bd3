"""The symbols m, t, p, k and d1, and every formula in terms of them."""

from __future__ import annotations

from functools import cache

import sympy

from gserr.bounds import formulas as f

m, p, k = sympy.symbols("m p k", positive=True, integer=True)
t = sympy.Symbol("t", nonnegative=True, integer=True)
d1 = sympy.Symbol("d1", positive=True)


@cache
def expressions() -> dict[str, sympy.Expr]:
    """The growth factors of one step. They become the fields of `numeric.Values`."""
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
