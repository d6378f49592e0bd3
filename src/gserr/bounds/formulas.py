"""The growth factors of the paper, each stated once.

m is the number of rows, t the number of columns already orthogonalized, p the largest block
width and k the step. Arguments are sympy expressions or plain numbers.

`summation` says how sums of products are formed: "recursive" (from left to right, as in the paper),
"pairwise", or in a wide accumulator, given as the ratio of its unit roundoff to u.
"""

from __future__ import annotations

import sympy
from sympy import Max, Rational, ceiling, sqrt
from sympy.codegen.cfunctions import log2

from gserr.bounds.arguments import Size, Summation, formula

#: The constant of Householder QR in L1, which the paper leaves open. A convention, not a theorem.
D1 = 4

#: The fewest roundings that L1 counts for a pairwise sum. Like d1, it rests on measurement.
pairwise_floor = 4

#: (3.29): what each step adds to the loss of orthogonality, in units of L_F and in quadrature.
alpha = sqrt(7 + 4 * sqrt(2))

#: (3.21): ||U'Q_B|| in units of u L_F.
overlap_factor = 1 + sqrt(2)

#: The error of a complex product in units of u. With it the real bounds extend to complex data.
complex_factor = 2 * sqrt(2)


def roundings(length: Size, summation: Summation) -> sympy.Expr:
    """The error of a sum of so many products, in units of u times the sum of their sizes."""
    if summation == "recursive":
        return length
    if summation == "pairwise":
        return 1 + ceiling(log2(Max(length, 1)))
    return 1 + length * summation


def _step(t: Size, p: Size, k: Size | None) -> sympy.Expr:
    return t / p + 1 if k is None else k


@formula
def L1(m: Size, p: Size, d1: Size = D1, *, summation: Summation = "recursive") -> sympy.Expr:
    """(1.4), (1.5): the errors of the local QR, which is normalization at p = 1."""
    householder = d1 * p ** Rational(3, 2)
    if summation == "recursive":
        block = householder * m
    elif summation == "pairwise":
        block = householder * Max(roundings(m, summation), pairwise_floor)
    else:  # the whole of it runs in the wide format, and Q and R are rounded once
        block = 2 * sqrt(p) + householder * m * summation
    return sympy.Piecewise((roundings(m, summation) + 4, sympy.Eq(p, 1)), (block, True))


@formula
def L2(m: Size, t: Size, p: Size, *, summation: Summation = "recursive") -> sympy.Expr:
    """(2.10): the error of S = U'B."""
    return roundings(m, summation) * sqrt(t) * sqrt(p)


@formula
def L3(t: Size, p: Size, *, summation: Summation = "recursive") -> sympy.Expr:
    """(2.11): the error of Y = B - U S."""
    return sqrt(p) * (1 + roundings(t, summation) * sqrt(t))


@formula
def L4(p: Size, *, summation: Summation = "recursive") -> sympy.Expr:
    """(2.28): the error of S_B = S_1 + S_2 R_1."""
    return sqrt(p) * (1 + roundings(p, summation) * sqrt(p))


@formula
def L5(p: Size, *, summation: Summation = "recursive") -> sympy.Expr:
    """(2.29): the error of R_B = R_2 R_1."""
    return roundings(p, summation) * p


@formula
def L_F(
    m: Size, t: Size, p: Size, d1: Size = D1, *, summation: Summation = "recursive"
) -> sympy.Expr:
    """(2.15): the backward error of one pass."""
    return (
        L1(m, p, d1, summation=summation)
        + L2(m, t, p, summation=summation)
        + L3(t, p, summation=summation)
    )


@formula
def f_resid(
    m: Size, t: Size, p: Size, d1: Size = D1, *, summation: Summation = "recursive"
) -> sympy.Expr:
    """(3.8): the residual of one step."""
    return (
        2 * L1(m, p, d1, summation=summation)
        + 2 * L3(t, p, summation=summation)
        + L4(p, summation=summation)
        + L5(p, summation=summation)
    )


@formula
def gamma_k(k: Size) -> sympy.Expr:
    """(3.29): how far the first pass of step k may lean towards the basis."""
    return 1 / sqrt(alpha**2 * (k - 1) + 1)


@formula
def f1(
    m: Size,
    t: Size,
    p: Size,
    d1: Size = D1,
    *,
    k: Size | None = None,
    summation: Summation = "recursive",
) -> sympy.Expr:
    """(3.28): the loss of orthogonality after step k, which is t/p + 1 unless given."""
    return L_F(m, t, p, d1, summation=summation) / gamma_k(_step(t, p, k))


@formula
def f2(
    m: Size,
    t: Size,
    p: Size,
    d1: Size = D1,
    *,
    k: Size | None = None,
    summation: Summation = "recursive",
) -> sympy.Expr:
    """(3.25): the residual after step k, which is t/p + 1 unless given."""
    return sqrt(_step(t, p, k)) * f_resid(m, t, p, d1, summation=summation)


@formula
def f_sing(
    m: Size,
    t: Size,
    p: Size,
    d1: Size = D1,
    *,
    k: Size | None = None,
    summation: Summation = "recursive",
) -> sympy.Expr:
    """(3.5): how far from singular assumption (3.3) wants R_kk, with gamma = gamma_k."""
    k = _step(t, p, k)
    return (
        f1(m, t, p, d1, k=k, summation=summation)
        + L_F(m, t, p, d1, summation=summation)
        + gamma_k(k) * L5(p, summation=summation)
    )


@formula
def r2_limit(k: Size) -> sympy.Expr:
    """(3.6), (3.31): the largest ||R_2^-1|| that the second assumption allows at step k."""
    return sqrt(1 + gamma_k(k) ** 2)
