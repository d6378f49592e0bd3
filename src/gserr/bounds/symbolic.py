"""The symbols m, t, p, k and d1, and every formula in terms of them."""

from __future__ import annotations

from functools import cache

import sympy

from gserr.bounds import formulas as f

m, p, k = sympy.symbols("m p k", positive=True, integer=True)
t = sympy.Symbol("t", nonnegative=True, integer=True)
d1 = sympy.Symbol("d1", positive=True)
r = sympy.Symbol("r", positive=True)  # a wide accumulator's unit roundoff, over u

MODELS = {"recursive": "recursive", "pairwise": "pairwise", "wide": r}


@cache
def expressions(model: str = "recursive") -> dict[str, sympy.Expr]:
    """The growth factors of one step. They become the fields of `numeric.Values`."""
    sums = {"summation": MODELS[model]}
    return {
        "L1": f.L1(m, p, d1, **sums),
        "L2": f.L2(m, t, p, **sums),
        "L3": f.L3(t, p, **sums),
        "L4": f.L4(p, **sums),
        "L5": f.L5(p, **sums),
        "L_F": f.L_F(m, t, p, d1, **sums),
        "f_resid": f.f_resid(m, t, p, d1, **sums),
        "f_sing": f.f_sing(m, t, p, d1, k=k, **sums),
        "f1": f.f1(m, t, p, d1, k=k, **sums),
        "f2": f.f2(m, t, p, d1, k=k, **sums),
        "gamma_k": f.gamma_k(k),
        "r2_limit": f.r2_limit(k),
    }
