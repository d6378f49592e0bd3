"""Each function proves its claim for all m, t, p, k and d1, and prints it, or raises `Unproved`.

Nothing is sampled: numbers serve only as counterexamples.
"""

import random
from collections.abc import Iterator
from functools import reduce
from itertools import chain, pairwise
from operator import add, mul

from sympy import (
    Dummy,
    Expr,
    Identity,
    ImmutableMatrix,
    Inverse,
    MatAdd,
    MatMul,
    MatrixExpr,
    MatrixSymbol,
    S,
    Symbol,
    Transpose,
)

from gserr.bounds.symbolic import k, m, p, t
from proof.notation import DEFINITIONS


class Unproved(AssertionError):
    """A claim is false, or at least sympy could not establish it."""


def holds(claim: str, established: bool | None) -> None:
    """Record a claim. sympy's None, for "cannot tell", does not establish one."""
    if not established:
        raise Unproved(claim)
    print(f"ok  {claim}")


def _cases(x: Expr) -> Iterator[Expr]:
    """x for p = 1 and for p >= 2, where L1 differs, written so that sympy sees k >= 1."""
    x = S(x).xreplace({k: 1 + Dummy(nonnegative=True)})
    yield x.xreplace({p: S.One})
    if x.has(p):
        yield x.xreplace({p: 2 + Dummy(nonnegative=True)})


def _is_zero(x: Expr) -> bool:
    return x == 0 or x.expand() == 0 or x.together().as_numer_denom()[0].expand() == 0


def _is_nonnegative(x: Expr) -> bool:
    return bool(x.is_nonnegative or x.expand().is_nonnegative or x.factor().is_nonnegative)


def equal(claim: str, left: Expr, right: Expr) -> None:
    """Two scalars are equal."""
    holds(claim, all(map(_is_zero, _cases(left - right))))


def at_most(claim: str, left: Expr, right: Expr) -> None:
    """One scalar never exceeds another."""
    holds(claim, all(map(_is_nonnegative, _cases(right - left))))


def nondecreasing(claim: str, f: Expr, x: Symbol, start: int = 0) -> None:
    """f, which is continuous from x = start on, has no negative slope there."""
    y = Dummy(positive=True)
    at_most(claim, 0, f.xreplace({x: start + y}).diff(y))


def identity(claim: str, left: MatrixExpr, right: MatrixExpr) -> None:
    """Two matrices are equal once abbreviations are written out. Products do not commute."""
    difference = (left - right).xreplace(DEFINITIONS)
    # sympy lets symbolic shapes pass unchecked.
    products = (pairwise(x.as_coeff_matrices()[1]) for x in difference.atoms(MatMul))
    if any(X.cols != Y.rows for X, Y in chain(*products)):
        raise Unproved(f"{claim}: the shapes of a product do not match")
    difference = difference.doit()
    while (expanded := difference.expand().doit()) != difference:
        difference = expanded
    holds(claim, difference.is_ZeroMatrix)


def no_identity(claim: str, left: MatrixExpr, right: MatrixExpr) -> None:
    """Two matrices differ, as integer matrices in place of the symbols show."""
    difference = (left - right).xreplace(DEFINITIONS).xreplace({m: S(3), t: S(1), p: S(2)})
    draw = random.Random(0)
    example = {
        X: ImmutableMatrix(*X.shape, lambda i, j: draw.randint(1, 99))
        for X in sorted(difference.atoms(MatrixSymbol), key=str)
    }
    holds(claim, any(_evaluated(difference, example)))


def _evaluated(X: MatrixExpr, example: dict[MatrixSymbol, ImmutableMatrix]) -> ImmutableMatrix:
    """From the leaves up, which is many times faster than substituting and simplifying."""
    if isinstance(X, MatAdd | MatMul):
        return reduce(add if X.is_MatAdd else mul, (_evaluated(Y, example) for Y in X.args))
    if isinstance(X, Inverse | Transpose):
        Y = _evaluated(X.arg, example)
        return Y.inv() if X.is_Inverse else Y.T
    return X.as_explicit() if isinstance(X, Identity) else example.get(X, X)
