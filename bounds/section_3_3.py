"""Section 3.3: the bounds for p = 1, where BCGS2 is CGS2 and the local QR is normalization."""

from proof.claims import at_most, equal
from proof.norms import first_order
from proof.notation import u
from sympy import Rational, Symbol, sqrt

from gserr.bounds import L1, L2, L3, L4, L5, L_F, alpha, f2, f_resid, f_sing, gamma_k
from gserr.bounds.symbolic import k, m, t

# (3.35): the sum of squares errs by m u, the root halves that and adds its own rounding.
r = sqrt(1 - m * u) * (1 - u)
equal("(3.35): r = ||b|| (1 + delta), |delta| <= (m/2 + 1) u", first_order(1 - r), (m / 2 + 1) * u)

# (3.36): the division rounds each entry of q once.
q = (1 + u) / r
equal("(1.4): |1 - q'q| <= u L1(m, 1) = (m + 4) u", first_order(q**2 - 1), u * L1(m, 1))
at_most("(1.5): ||b - q r|| <= u ||b||, which is less", q * r - 1, u * L1(m, 1))

t32 = t ** Rational(3, 2)
equal("L2(m, t, 1) = m sqrt(t)", L2(m, t, 1), m * sqrt(t))
equal("L3(t, 1) = 1 + t^(3/2)", L3(t, 1), 1 + t32)
equal("L4(1) = 2", L4(1), 2)
equal("L5(1) = 1", L5(1), 1)
equal("L_F(m, t, 1) = m + sqrt(t) (m + t) + 5", L_F(m, t, 1), m + sqrt(t) * (m + t) + 5)
equal("f_resid(m, t, 1) = 2 m + 2 t^(3/2) + 13", f_resid(m, t, 1), 2 * m + 2 * t32 + 13)
equal(
    "f_sing(m, t, 1) = (sqrt(alpha^2 (k - 1) + 1) + 1) L_F + gamma_k",
    f_sing(m, t, 1, k=k),
    (sqrt(alpha**2 * (k - 1) + 1) + 1) * L_F(m, t, 1) + gamma_k(k),
)

n = Symbol("n", positive=True)
equal(
    "with t = k = n, f2 = 2 m sqrt(n) + 2 n^2 + 13 sqrt(n)",
    f2(m, n, 1, k=n),
    2 * m * sqrt(n) + 2 * n**2 + 13 * sqrt(n),
)
