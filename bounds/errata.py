"""The entries of ERRATA.md that algebra can settle: what the paper prints, and what is true."""

from proof.claims import at_most, equal, holds, identity, no_identity
from proof.norms import first_order, norm
from proof.notation import (
    F1,
    F2,
    L1,
    L5,
    L_F,
    Q1,
    Q_B,
    R1,
    R2,
    B,
    I_p,
    P,
    U,
    b,
    f1,
    gamma,
    loss_1,
    loss_B,
    loss_U,
    u,
)
from sympy import Symbol, sqrt

from gserr import bounds
from gserr.bounds.formulas import overlap_factor
from gserr.bounds.symbolic import d1, k, m, p, t

# 1. As printed, (3.30) is f_sing ||A_k|| ||R_kk^-1|| <= gamma_k. By (2.16) the product of the norms
# is at least 1 - O(u), so f_sing could hardly exceed gamma_k.
f_sing = bounds.f_sing(m, t, p, d1, k=k)
at_most("1: f_sing >= gamma_k + L_F, so (3.30) without u never holds", gamma + L_F, f_sing)

# 2. See residual_counterexample.py.

# 3. The sign of E3.
E1 = F2.T * P * Q1 + Q1.T * P * F2 + F2.T * F2
E2 = -loss_1 - Q1.T * U * loss_U * U.T * Q1
rest = I_p - Q1.T * U * U.T * Q1 + E1 + E2
no_identity("3: (3.14) fails as printed", R2.T * R2, rest + R2.T * (Q_B.T * Q_B - I_p) * R2)
identity("3: and holds with -E3", R2.T * R2, rest + R2.T * loss_B * R2)

# 4. Without ||B||, the lower bound on sigma_p(R2 R1) does not scale with B.
sigma_R_B = u * f_sing * b / gamma
equal(
    "4: Lemma 3.2 as printed misses (3.19) by u gamma L5 (||B|| - 1)",
    gamma * (sigma_R_B - u * L5) - u * (f1 + L_F) * b,
    u * gamma * L5 * (b - 1),
)

# 5. The order of the inverses.
before = U.T * Q1 * R2.I
printed = U.T * P * B * R2.I * R1.I + U.T * F1 * R1.I * R2.I
no_identity("5: Lemma 3.3 fails with R2^-1 R1^-1", before, printed)
identity("5: and holds with R1^-1 R2^-1", before, (U.T * P * B + U.T * F1) * R1.I * R2.I)

# 6. (3.19) lets sigma_p(R2 R1) be of order u, which turns a remainder c u^2 into one of order u.
c = Symbol("c", positive=True)
lean = (u * (f1 + L_F) + c * u**2) * b / (u * (f1 + L_F) * b / gamma)
equal("6: Lemma 3.3 ends in gamma + O(u)", lean, gamma + u * c * gamma / (f1 + L_F))

# 7. The transposes around (3.15).
W = U.T * Q1 * R2.I
no_identity(
    "7: (3.15) fails with R2^-T at the end of its middle term", W.T * U.T * Q1 * R2.I.T, W.T * W
)

# 8. With the f1 of step k + 1 at the top left of (3.33), the induction could not close.
f1_next = bounds.f1(m, t, p, d1, k=k + 1)
c_orth_squared = f1_next**2 + 2 * (overlap_factor * L_F) ** 2 + L1**2
at_most("8: with f1(m, t_k, p), c_orth exceeds f1", f1_next**2 + L1**2, c_orth_squared)

# 9. The factor ||Q|| is of first order.
dropped = (norm(Q1) - 1) * norm(P) * norm(B)
equal("9: (2.17) drops u L1 ||B|| / 2", first_order(dropped), u * L1 * b / 2)

# 10 to 12. Section 3.3, at step k >= 2.
step = k + 1
printed_L_F = m + sqrt(step) * (m + step) + 4
equal("10: the printed L_F(m, k, 1) is short by 1", bounds.L_F(m, step, 1) - printed_L_F, 1)

main_term = (1 / bounds.gamma_k(step) + 1) * bounds.L_F(m, t, 1)
equal(
    "11: f_sing ends in gamma_k, neither in 1 nor in 2",
    bounds.f_sing(m, t, 1, k=step) - main_term,
    bounds.gamma_k(step),
)

equal(
    "12: with t = k, the printed L_F exceeds the true one by two positive terms",
    printed_L_F - bounds.L_F(m, step - 1, 1),
    (sqrt(step) - sqrt(step - 1)) * (m + step - 1) + (sqrt(step) - 1),
)

# 13. L1 changes its formula at p = 2. monotonicity.py has the least d1 that keeps it rising.
holds("13: L1(2, 2) < L1(2, 1) for d1 = 1", bounds.L1(2, 2, 1) < bounds.L1(2, 1))

# 14. The proof of Theorem 3.1.
second_pass = P * Q1 + F2
no_identity("14: multiplying by R2 does not give Q_B R2 R1", second_pass * R2, Q_B * R2 * R1)
identity("14: multiplying by R1 does", second_pass * R1, Q_B * R2 * R1)
