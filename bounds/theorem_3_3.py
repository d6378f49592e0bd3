"""Theorem 3.3: the residuals of the steps add up in quadrature, which gives f2."""

from proof.claims import at_most, equal, identity, nondecreasing
from proof.notation import L1, Q_B, R_B, S_B, B, U
from sympy import BlockMatrix, MatrixSymbol, ZeroMatrix, block_collapse

from gserr.bounds import f2, f_resid
from gserr.bounds.symbolic import d1, k, m, p, t

A, R = MatrixSymbol("A", m, t), MatrixSymbol("R", t, t)  # the first k blocks, with A ~ U R
old, new = A - U * R, B - U * S_B - Q_B * R_B

product = block_collapse(BlockMatrix([[U, Q_B]]) * BlockMatrix([[R, S_B], [ZeroMatrix(p, t), R_B]]))
identity("a step leaves the residual of the earlier blocks alone", A - product.blocks[0, 0], old)
identity("and appends the residual of Theorem 3.1", B - product.blocks[0, 1], new)

# ||X||^2 = ||X X'||, so the triangle inequality turns this into (3.26), whatever the matrices.
residual = BlockMatrix([[old, new]])
identity(
    "(3.26): (X, Y) (X, Y)' = X X' + Y Y'",
    block_collapse(residual * residual.T),
    old * old.T + new * new.T,
)

at_most("k = 1: L1 <= f2(m, 0, p)", L1, f2(m, 0, p, d1))

# The induction hypothesis has fewer columns than t, so f2 at t bounds it too.
nondecreasing("f2 does not fall as t grows", f2(m, t, p, d1, k=k), t)
equal(
    "(3.25), (3.27): f2^2 at step k, plus f_resid^2, is f2^2 at step k + 1",
    f2(m, t, p, d1, k=k) ** 2 + f_resid(m, t, p, d1) ** 2,
    f2(m, t, p, d1, k=k + 1) ** 2,
)
equal("step k has t = (k - 1) p", f2(m, (k - 1) * p, p, d1), f2(m, (k - 1) * p, p, d1, k=k))
