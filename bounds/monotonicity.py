"""The growth factors do not fall as m, t or p grow. Theorems 3.3 and 3.4 use this without proof.

Growth in p is what lets the widest block stand for all of them.
"""

from proof.claims import at_most, nondecreasing
from proof.notation import L1, L2, L3, L4, L5, L_F, gamma
from sympy import Symbol, sqrt

from gserr import bounds
from gserr.bounds.formulas import D1
from gserr.bounds.symbolic import d1, k, m, p, t

for name, f in {"L_F": L_F, "f_resid": bounds.f_resid(m, t, p, d1)}.items():
    nondecreasing(f"{name} in m", f, m)
    nondecreasing(f"{name} in t", f, t)
    nondecreasing(f"{name} in p, from p = 2 on", f, p, start=2)

for name, f in {"L2": L2, "L3": L3, "L4": L4, "L5": L5}.items():
    nondecreasing(f"{name} in p, from p = 1 on", f, p, start=1)

# That leaves L1, which changes its formula between p = 1 and p = 2. Two columns need two rows.
least_d1 = 3 / (2 * sqrt(2))
above = {m: 2 + Symbol("rows", nonnegative=True), d1: least_d1 + Symbol("d", nonnegative=True)}
at_most(
    "L1(m, 1) <= L1(m, 2) if d1 >= 3 / (2 sqrt 2) = 1.06...",
    L1.subs(p, 1).subs(above),
    L1.subs(p, 2).subs(above),
)
at_most("the default d1 is that large", least_d1, D1)

nondecreasing("gamma_k falls as k grows", 1 / gamma, k, start=1)
at_most("gamma_k <= 1", 1, gamma**-2)
