"""Theorem 3.2: under either assumption, the new block is orthogonal to U."""

from proof.claims import at_most, equal, identity
from proof.norms import first_order, norm
from proof.notation import F2, L_F, Q1, Q_B, R2, U, f1, gamma, loss_U, named, u

from gserr.bounds.formulas import overlap_factor, r2_limit
from gserr.bounds.symbolic import k

W = named("W", U.T * Q1 * R2.I, gamma)  # (3.9)
overlap = loss_U * W + U.T * F2 * R2.I

identity("U'Q_B = (I - U'U) U'Q1 R2^-1 + U'F2 R2^-1", U.T * Q_B, overlap)
equal("(3.4): gamma = L_F / f1", gamma, L_F / f1)
equal(
    "(3.22), (3.23): ||U'Q_B|| <= u (1 + sqrt(1 + gamma^2)) L_F",
    first_order(norm(overlap, {R2.I: r2_limit(k)})),  # (3.10)
    u * (1 + r2_limit(k)) * L_F,
)
at_most("(3.21): that is at most u (1 + sqrt 2) L_F", r2_limit(k) ** 2, (overlap_factor - 1) ** 2)
equal("gamma = 1 attains the constant of (3.21)", 1 + r2_limit(1), overlap_factor)
