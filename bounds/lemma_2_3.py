"""Lemma 2.3: the R of a pass is no larger than its B."""

from proof.claims import at_most, equal, identity
from proof.norms import first_order, norm
from proof.notation import F1, L1, L_F, Q1, R1, B, P, U, b, loss_1, loss_U, u
from sympy import Symbol, sqrt

# P is the identity on the complement of U's range. On that range it acts as I - U'U does, whose
# norm is below 1 by (2.6). So ||P|| <= 1, which is (2.18).
identity("(2.18): (I - U U') U = U (I - U'U)", P * U, U * loss_U)

R = Q1.T * P * B + loss_1 * R1 + Q1.T * F1
identity("R = Q'(I - U U') B + (I - Q'Q) R + Q'F", R1, R)

# r <= bound(r) is linear in r = ||R||. Unlike (2.17), this keeps the factor ||Q||.
r = Symbol("r", positive=True)
bound = norm(R, {R1: r})
solved = bound.subs(r, 0) / (1 - bound.diff(r))
equal(
    "that gives ||R|| <= (1 + u (L_F + 3 L1 / 2)) ||B||",
    first_order(solved),
    (1 + u * (L_F + 3 * L1 / 2)) * b,
)

# The constant that the paper ends with is right all the same, as ||R|| <= ||Q R|| / sigma_min(Q).
identity("Q R = (I - U U') B + F", Q1 * R1, P * B + F1)
sharper = first_order(norm(P * B + F1) / sqrt(1 - norm(loss_1)))
at_most("(2.16): ||R|| <= (1 + u (L_F + L1)) ||B||", sharper, (1 + u * (L_F + L1)) * b)
