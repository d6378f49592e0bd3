"""Lemma 3.1: ||R2^-1|| tells how far the first pass leans towards U, and the other way round."""

from proof.claims import equal, identity, nondecreasing
from proof.norms import first_order, norm
from proof.notation import F2, L1, L_F, Q1, R2, I_p, P, U, f1, gamma, loss_1, loss_B, loss_U, u
from sympy import Symbol, sqrt

from gserr.bounds.formulas import r2_limit
from gserr.bounds.symbolic import k

E1 = F2.T * P * Q1 + Q1.T * P * F2 + F2.T * F2
E2 = -loss_1 - Q1.T * U * loss_U * U.T * Q1
E3 = R2.T * loss_B * R2  # the paper prints the opposite sign
E = E1 + E2 + E3

identity("(3.14): R2'R2 = I - Q1'U U'Q1 + E", R2.T * R2, I_p - Q1.T * U * U.T * Q1 + E)
equal("||E|| <= u (f1 + 2 L_F + 2 L1)", first_order(norm(E)), u * (f1 + 2 * L_F + 2 * L1))

W = U.T * Q1 * R2.I
identity(
    "(3.15): R2^-T R2^-1 = I + W'W - R2^-T E R2^-1, with W = U'Q1 R2^-1",
    R2.I.T * R2.I,
    I_p + W.T * W - R2.I.T * E * R2.I,
)

# Weyl's inequality turns (3.15) into (3.18): ||R2^-1||^2 (1 - xi) = 1 + ||W||^2, |xi| <= ||E||.
w, xi = Symbol("w", nonnegative=True), Symbol("xi", real=True)
inverse = sqrt((1 + w**2) / (1 - xi)).subs(xi, 0)  # xi = O(u) moves it by O(u)
nondecreasing("||R2^-1|| and ||W|| grow together", inverse, w)
equal("||W|| = gamma in (3.9) is the limit of (3.10)", inverse.subs(w, gamma), r2_limit(k))
