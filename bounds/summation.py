"""Beyond the paper: L1 to L5 for pairwise sums, and for sums in a wider format.

The paper leaves the products to any routine, and its proofs use nothing of them but L1 to L5. A sum
of products errs by u |x|'|y| times the number of roundings that one term can meet.
"""

from proof.claims import at_most, equal, holds
from proof.norms import first_order, frobenius, sum_error
from proof.notation import R1, R2, S1, S2, S_B, Y1, B, U, b, u
from sympy import Dummy, MatrixExpr, Rational, S, sqrt

from gserr import bounds
from gserr.bounds.formulas import roundings
from gserr.bounds.symbolic import MODELS, d1, m, p, r, t

# A wide accumulator: a product and at most m - 1 additions with unit roundoff r u, then one with u.
equal(
    "a wide sum of m products meets 1 + m r roundings",
    first_order((1 + r * u) ** m * (1 + u) - 1),
    u * roundings(m, r),
)


def depth(length: int) -> int:
    """Of the tree of a pairwise sum, with the product at its leaf."""
    return 1 if length == 1 else 1 + depth(-(-length // 2))


# Both sides rise by 1 exactly where the length passes a power of two.
holds(
    "a pairwise sum meets 1 + ceil(log2 m) roundings, and no more than a sum from left to right",
    all(depth(x) == roundings(S(x), "pairwise") <= x for x in range(1, 70)),
)

for model, summation in MODELS.items():

    def product_error(X: MatrixExpr, Y: MatrixExpr, summation: object = summation) -> object:
        return roundings(X.cols, summation) * u * frobenius(X) * frobenius(Y)

    derived = {
        "L2": (product_error(U.T, B), bounds.L2(m, t, p, summation=summation)),
        "L3": (product_error(U, S1) + sum_error(Y1), bounds.L3(t, p, summation=summation)),
        "L4": (product_error(S2, R1) + sum_error(S_B), bounds.L4(p, summation=summation)),
        "L5": (product_error(R2, R1), bounds.L5(p, summation=summation)),
    }
    for name, (error, L) in derived.items():
        equal(f"{name} for {model} sums", first_order(error), u * L * b)

    # q'q = 1 up to the sum of squares, twice the root's rounding and twice the division's.
    loss = (1 + u * roundings(m, summation)) * (1 + u) ** 4 - 1
    equal(
        f"L1 at p = 1 for {model} sums", first_order(loss), u * bounds.L1(m, 1, summation=summation)
    )

# A local QR in the wide format errs by r u L1. Rounding Q and R adds u sqrt(p) for each, in
# Q R - B, and twice that of Q in I - Q'Q.
wide, wider = r * u * d1 * m * p ** Rational(3, 2), 2 + Dummy(nonnegative=True)
rounded = (1 + wide) * (1 + u * sqrt(p)) ** 2 - 1
equal(
    "L1 at p > 1 for a wide local QR",
    first_order(rounded).subs(p, wider),
    u * bounds.L1(m, wider, d1, summation=r),
)

# Where nothing is summed otherwise, the paper's formulas come back.
paper = {"L2": m * sqrt(t * p), "L3": sqrt(p) * (1 + t * sqrt(t)), "L4": sqrt(p) + p**2, "L5": p**2}
sizes = {"L2": (m, t, p), "L3": (t, p), "L4": (p,), "L5": (p,)}
for name, formula in paper.items():
    L = getattr(bounds, name)
    equal(f"{name} from left to right is the paper's", L(*sizes[name]), formula)
    at_most(f"{name} with r = 1 only adds the last rounding", formula, L(*sizes[name], summation=1))
    small = {m: 3, t: 2, p: 2}
    pairwise = L(*(small[x] for x in sizes[name]), summation="pairwise")
    equal(
        f"{name} is the paper's for sums so short that both orders agree",
        pairwise,
        formula.subs(small),
    )
equal("L1 from left to right is the paper's", bounds.L1(m, 1), m + 4)
