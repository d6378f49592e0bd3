"""Lemma 2.1, whose proof the paper skips: L2 and L3 from the errors of sums and products."""

from proof.claims import at_most, equal
from proof.norms import first_order, frobenius, product_error, sum_error
from proof.notation import L2, L3, S1, Y1, B, U, b, u
from sympy import Symbol, sqrt

from gserr.bounds.symbolic import p, t

equal("(2.10): S = U'B errs by u L2 ||B||", first_order(product_error(U.T, B)), u * L2 * b)

error = product_error(U, S1) + sum_error(Y1)
equal("(2.11): Y = B - U S errs by u L3 ||B||", first_order(error), u * L3 * b)

# A BLAS may instead subtract the t rank-one terms of U S from B one at a time. Each product is then
# rounded once, and so is each of t partial results, which are projections of B and no larger.
in_place = first_order(u * frobenius(U) * frobenius(S1) + t * sum_error(Y1))
root_t = Symbol("root_t", nonnegative=True)
at_most(
    "(2.11) covers an update in place too",
    (in_place / sqrt(p)).expand().subs(t, root_t**2),
    (u * L3 * b / sqrt(p)).expand().subs(t, root_t**2),
)
