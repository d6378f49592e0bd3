"""How the final bounds grow, for n columns in blocks of p. The last step has t = n - p."""

from proof.claims import equal
from sympy import Expr, Piecewise, Symbol, sqrt

from gserr.bounds import alpha, f1, f2
from gserr.bounds.symbolic import d1, m, p

n, aspect, h = (Symbol(name, positive=True) for name in ("n", "aspect", "h"))
final_f1, final_f2 = f1(m, n - p, p, d1), f2(m, n - p, p, d1)


def limit(x: Expr) -> Expr:
    """The limit of x for n -> infinity, with m / n and p fixed."""
    x = x.subs(m, aspect * n).subs(n, h**-2)
    # Once powers of h are pulled out of the roots, what is left is continuous at h = 0.
    x = x.replace(lambda y: y.is_Pow and y.base.is_Add, lambda y: y.base.together() ** y.exp)
    return x.expand(multinomial=False).subs(h, 0)


for width, case in ((1, "p = 1"), (2 + Symbol("q", nonnegative=True), "p > 1")):
    equal(
        f"{case}: f1 ~ alpha n (m + n), whatever the block size",
        limit(final_f1.subs(p, width) / n**2),
        alpha * (aspect + 1),
    )
    equal(f"{case}: f2 ~ 2 n^2", limit(final_f2.subs(p, width) / n**2), 2)

# Tall matrices: both are linear in m, with these slopes.
local = Piecewise((1, p < 2), (d1 * p * sqrt(p), True))
equal(
    "m >> n: f1 ~ m sqrt(alpha^2 (n/p - 1) + 1) (sqrt((n - p) p) + d1 p^(3/2)); no d1 at p = 1",
    final_f1.diff(m),
    sqrt(alpha**2 * (n / p - 1) + 1) * (sqrt(n - p) * sqrt(p) + local),
)
equal("m >> n: f2 ~ 2 d1 m p sqrt(n); no d1 at p = 1", final_f2.diff(m), 2 * sqrt(n / p) * local)
