"""Every formula of the analysis, in sympy. All numbers that gserr prints come from these."""

from gserr.bounds.formulas import (
    L1,
    L2,
    L3,
    L4,
    L5,
    L_F,
    alpha,
    f1,
    f2,
    f_resid,
    f_sing,
    gamma_k,
)

__all__ = ["L1", "L2", "L3", "L4", "L5", "L_F", "alpha", "f1", "f2", "f_resid", "f_sing", "gamma_k"]
