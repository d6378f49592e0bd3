"""The paper's "standard norm inequalities", applied mechanically."""

from sympy import Add, Expr, MatAdd, MatMul, MatrixExpr, Mul, S, Transpose, sqrt

from proof.notation import NORMS, u


def norm(X: MatrixExpr, known: dict[MatrixExpr, Expr] | None = None) -> Expr:
    """A bound on ||X||, by ||X + Y|| <= ||X|| + ||Y|| and ||X Y|| <= ||X|| ||Y||."""
    if known and X in known:
        return known[X]
    if isinstance(X, MatAdd):
        return Add(*(norm(term, known) for term in X.args))
    if isinstance(X, MatMul):
        return Mul(*(norm(factor, known) for factor in X.args))
    if isinstance(X, Transpose):
        return norm(X.arg, known)
    return NORMS[X] if X.is_Matrix else abs(X)


def frobenius(X: MatrixExpr) -> Expr:
    """A bound on ||X||_F, and so on the 2-norm of |X|."""
    return frobenius(X.arg) if isinstance(X, Transpose) else sqrt(X.cols) * norm(X)


def product_error(X: MatrixExpr, Y: MatrixExpr) -> Expr:
    """An inner product of length n errs by n u |x|'|y|, so X Y errs by n u |X| |Y|."""
    return X.cols * u * frobenius(X) * frobenius(Y)


def sum_error(result: MatrixExpr) -> Expr:
    """Each entry of a sum is rounded once."""
    return u * frobenius(result)


def first_order(x: Expr) -> Expr:
    """x without its O(u^2) terms."""
    return x.xreplace({u: S.Zero}) + u * x.diff(u).xreplace({u: S.Zero})
