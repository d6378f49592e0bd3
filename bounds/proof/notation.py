"""The matrices of one step of BCGS2 (Function 2.4), with symbolic shapes.

What the algorithm computes is left arbitrary. Each error term is *defined* as the amount by which
the computed matrices miss their equation, so an identity between them holds for every run.
"""

from sympy import Expr, Identity, MatrixExpr, MatrixSymbol, Symbol, sqrt

from gserr import bounds
from gserr.bounds.symbolic import d1, k, m, p, t

u = Symbol("u", positive=True)  # the unit roundoff
b = Symbol("b", positive=True)  # ||B||
near_1 = 1 + Symbol("c", positive=True) * u  # 1 + O(u)

L1, L2, L3 = bounds.L1(m, p, d1), bounds.L2(m, t, p), bounds.L3(t, p)
L4, L5, L_F = bounds.L4(p), bounds.L5(p), bounds.L_F(m, t, p, d1)
f1, gamma = bounds.f1(m, t, p, d1, k=k), bounds.gamma_k(k)

#: What each abbreviation stands for.
DEFINITIONS: dict[MatrixExpr, MatrixExpr] = {}
#: A bound on the 2-norm of each matrix, given (2.6).
NORMS: dict[MatrixExpr, Expr] = {}


def given(name: str, rows: Expr, columns: Expr, norm: Expr) -> MatrixSymbol:
    """A matrix of which only the shape and a bound on the norm are known."""
    X = MatrixSymbol(name, rows, columns)
    NORMS[X] = norm
    return X


def named(name: str, definition: MatrixExpr, norm: Expr) -> MatrixSymbol:
    """An abbreviation, with the bound on its norm that a hypothesis or an earlier lemma gives."""
    X = given(name, *definition.shape, norm)
    DEFINITIONS[X] = definition.xreplace(DEFINITIONS)
    return X


I_m, I_t, I_p = Identity(m), Identity(t), Identity(p)

U, B = given("U", m, t, sqrt(1 + u * f1)), given("B", m, p, b)
S1, S2 = given("S1", t, p, b * near_1), given("S2", t, p, near_1)
Y1, Y2 = given("Y1", m, p, b * near_1), given("Y2", m, p, near_1)
Q1, Q_B = given("Q1", m, p, sqrt(1 + u * L1)), given("Q_B", m, p, sqrt(1 + u * L1))
R1, R2 = given("R1", p, p, b * near_1), given("R2", p, p, near_1)  # (2.26), (2.27)
S_B, R_B = given("S_B", t, p, b * near_1), given("R_B", p, p, b * near_1)

P = named("P", I_m - U * U.T, 1)  # (2.18)
loss_U = named("loss_U", I_t - U.T * U, u * f1)  # (2.6)
loss_1 = named("loss_1", I_p - Q1.T * Q1, u * L1)  # (2.8)
loss_B = named("loss_B", I_p - Q_B.T * Q_B, u * L1)

# (2.9) to (2.11) for each pass. D is the paper's capital delta, d its small one.
DY1 = named("DY1", Q1 * R1 - Y1, u * L1 * b)
dS1 = named("dS1", U.T * B - S1, u * L2 * b)
dY1 = named("dY1", B - U * S1 - Y1, u * L3 * b)
DY2 = named("DY2", Q_B * R2 - Y2, u * L1 * near_1)
dS2 = named("dS2", U.T * Q1 - S2, u * L2 * near_1)
dY2 = named("dY2", Q1 - U * S2 - Y2, u * L3 * near_1)

F1 = named("F1", Q1 * R1 - P * B, u * L_F * b)  # (2.12), (2.14)
F2 = named("F2", Q_B * R2 - P * Q1, u * L_F * near_1)

dS_B = named("dS_B", S1 + S2 * R1 - S_B, u * L4 * b)  # (2.28)
dR_B = named("dR_B", R2 * R1 - R_B, u * L5 * b)  # (2.29)
