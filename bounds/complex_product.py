"""Beyond the paper: a complex product errs by 2 sqrt(2) u, the u of the bounds for complex data."""

from proof.claims import at_most, equal
from proof.norms import first_order
from proof.notation import u
from sympy import symbols

from gserr.bounds.formulas import complex_factor

a, b, c, d = symbols("a b c d", nonnegative=True)  # the sizes of the parts of x and of y

# Each part of x y is a sum of two real products, so each product meets two roundings.
twice = first_order((1 + u) ** 2 - 1)
error_squared = (twice * (a * c + b * d)) ** 2 + (twice * (a * d + b * c)) ** 2
bound_squared = (complex_factor * u) ** 2 * (a**2 + b**2) * (c**2 + d**2)

equal(
    "(2 sqrt(2) u |x| |y|)^2 - |error|^2 is a sum of squares, which vanishes at a = b, c = d",
    bound_squared - error_squared,
    (twice * (a * c - b * d)) ** 2 + (twice * (a * d - b * c)) ** 2,
)
at_most("a complex sum, which errs by u, is covered too", 1, complex_factor)
