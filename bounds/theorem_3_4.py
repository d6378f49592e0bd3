"""Theorem 3.4: each step adds alpha L_F to the loss of orthogonality, in quadrature."""

from proof.claims import at_most, equal, identity, nondecreasing
from proof.notation import L1, L_F, Q_B, I_p, I_t, U, f1, loss_B, loss_U
from sympy import BlockMatrix, Matrix, Symbol, block_collapse, sqrt

from gserr import bounds
from gserr.bounds import alpha, gamma_k
from gserr.bounds.formulas import overlap_factor
from gserr.bounds.symbolic import d1, k, m, p, t

Q = BlockMatrix([[U, Q_B]])
gram = block_collapse(Q.T * Q).blocks
identity("I - Q'Q has the old loss at the top left", I_t - gram[0, 0], loss_U)
identity("the overlap of Theorem 3.2 off the diagonal", -gram[0, 1], -U.T * Q_B)
identity("and the local QR's loss at the bottom right", I_p - gram[1, 1], loss_B)

equal("(3.29): alpha^2 = 2 (1 + sqrt 2)^2 + 1", alpha**2, 2 * (1 + sqrt(2)) ** 2 + 1)
equal("gamma_(k+1)^-2 = gamma_k^-2 + alpha^2", gamma_k(k + 1) ** -2, gamma_k(k) ** -2 + alpha**2)
equal("gamma_1 = 1", gamma_k(1), 1)
at_most("k = 1: L1 <= f1(m, 0, p)", L1, bounds.f1(m, 0, p, d1))

# Step k + 1 has t columns before it. The induction hypothesis is f1 at step k, with fewer.
f1_next = bounds.f1(m, t, p, d1, k=k + 1)
nondecreasing("f1 at step k does not fall as t grows", f1, t)
nondecreasing("nor as k grows, so U meets (2.6) with the f1 of step k + 1", f1, k, start=1)
at_most("L1 <= L_F", L1, L_F)

# The 2-norm of a block matrix is at most the Frobenius norm of its blocks' norms: c_orth of (3.33).
old, local = Symbol("old", positive=True), Symbol("local", positive=True)
blocks = Matrix([[old, overlap_factor * L_F], [overlap_factor * L_F, local]])
c_orth_squared = sum(entry**2 for entry in blocks)
equal("(3.34): c_orth <= f1 at step k + 1", c_orth_squared.subs({old: f1, local: L_F}), f1_next**2)
