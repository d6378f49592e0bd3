"""Theorem 3.1: f_resid is the sum of the six errors that reach the residual of one step."""

from proof.claims import equal, identity
from proof.norms import first_order, norm
from proof.notation import DY1, DY2, Q_B, R1, R_B, S_B, B, U, b, dR_B, dS_B, dY1, dY2, u

from gserr.bounds import f_resid
from gserr.bounds.symbolic import d1, m, p, t

# The errors of S = U'B cancel, which is why f_resid has no L2.
errors = U * dS_B - DY1 + dY1 - DY2 * R1 + dY2 * R1 + Q_B * dR_B

identity("B - U S_B - Q_B R_B is a sum of six errors", B - U * S_B - Q_B * R_B, errors)
equal(
    "(3.7), (3.8): their norms add up to u f_resid ||B||",
    first_order(norm(errors)),
    u * f_resid(m, t, p, d1) * b,
)
