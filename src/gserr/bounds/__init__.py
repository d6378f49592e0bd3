"""Every formula of the analysis, in sympy. All numbers that gserr prints come from these."""

from typing import TYPE_CHECKING

from gserr.lazy import on_first_use

if TYPE_CHECKING:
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

# A check needs only `numeric`, and should not wait for sympy.
__getattr__, __dir__ = on_first_use(__name__, {"formulas": __all__}, ["formulas"])
