"""Seeded random matrices, computed in the arithmetic of their `Draws`."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from gserr.arithmetic import Matrix
from gserr.matrices.gallery.draws import Draws
from gserr.matrices.gallery.formulas import ones_above_diagonal

_TEN = Fraction(10)
_FALLING = Fraction(-1)


def _widths(n: int, p: int) -> list[int]:
    return [min(p, n - first) for first in range(0, n, p)]


# Independent entries


def normal(draw: Draws, m: int, n: int) -> Matrix:
    return draw.normal(m, n)


def uniform(draw: Draws, m: int, n: int) -> Matrix:
    return draw.uniform(m, n)


def scaled(draw: Draws, m: int, n: int, spread: Fraction) -> Matrix:
    return draw.fl.multiply(draw.normal(m, n), draw.log_spaced(n, spread, _FALLING))


def rank_deficient(draw: Draws, m: int, n: int, p: int) -> Matrix:
    A = draw.normal(m, n)
    A[:, :p] = draw.fl.multiply(A[:, -p:], draw.fl.constant(100.0))
    return A


def laeuchli_random(draw: Draws, m: int, n: int) -> Matrix:
    return ones_above_diagonal(draw.uniform(1, n, 2.0**-52, 2.0**-26)[0], m, draw.fl)


def dense_rows(draw: Draws, n: int, rows: int, eta: Fraction) -> Matrix:
    fl, top = draw.fl, draw.normal(rows, n)
    A = fl.multiply(fl.identity(n, top), fl.constant(eta))
    A[:rows] = fl.add(A[:rows], top)
    return A


# Prescribed singular values


def graded(draw: Draws, m: int, n: int, kappa: Fraction, norm: Fraction) -> Matrix:
    return draw.with_singular_values(m, draw.log_spaced(n, kappa, _FALLING, norm))


def glued(draw: Draws, m: int, n: int, p: int, c: Fraction) -> Matrix:
    fl, widths = draw.fl, _widths(n, p)
    A = draw.with_singular_values(m, draw.log_spaced(n, _TEN, c / 2))
    glue = {
        width: fl.adjoint(
            fl.multiply(draw.orthonormal(width, width), draw.log_spaced(width, _TEN, c))
        )
        for width in dict.fromkeys(widths)
    }
    blocks = np.split(A, range(p, n, p), axis=1)
    return np.hstack([fl.matmul(block, glue[block.shape[1]]) for block in blocks])


def piled(draw: Draws, m: int, n: int, p: int, c: Fraction) -> Matrix:
    blocks = [draw.with_singular_values(m, draw.log_spaced(min(p, n), _TEN, Fraction(4)))]
    for width in _widths(n, p)[1:]:
        change = draw.with_singular_values(m, draw.log_spaced(width, _TEN, c))
        blocks.append(draw.fl.add(blocks[-1][:, :width], change))
    return np.hstack(blocks)


def stewart(draw: Draws, m: int, n: int) -> Matrix:
    A = draw.with_singular_values(m, draw.log_spaced(n, _TEN, Fraction(-20)))
    A[:, 4] = A[:, 0]
    A[:, 14:15] = draw.fl.zeros(m, 1, A)
    return A


def stewart_extreme(draw: Draws, m: int, n: int) -> Matrix:
    return draw.with_singular_values(m, draw.log_spaced((n + 1) // 2, _TEN, Fraction(-10)), n)


# Krylov bases of a diagonal matrix D


def monomial(draw: Draws, m: int, n: int, r: int, low: Fraction, high: Fraction) -> Matrix:
    D = draw.equispaced(m, low, high)
    columns: list[Matrix] = []
    for j in range(n):
        columns.append(draw.fl.multiply(D, columns[-1]) if j % r else draw.uniform(m, 1))
    return np.hstack(columns)


def _normalized_sequence(draw: Draws, m: int, factors: list[Matrix]) -> Matrix:
    fl = draw.fl
    columns = [fl.normalize(draw.uniform(m, 1))[0]]
    for factor in factors:
        columns.append(fl.normalize(fl.multiply(factor, columns[-1]))[0])
    return np.hstack(columns)


def s_step(draw: Draws, m: int, n: int, low: Fraction, high: Fraction) -> Matrix:
    return _normalized_sequence(draw, m, [draw.equispaced(m, low, high)] * (n - 1))


def leja_order(m: int, count: int) -> list[int]:
    """Of 0, ..., m - 1: the largest, and then each as far from those before it as can be."""
    points, log_distance, chosen = np.arange(m), np.zeros(m), [m - 1]
    while len(chosen) < count:
        with np.errstate(divide="ignore"):
            log_distance += np.log(abs(points - chosen[-1]))
        # An even grid has exact ties, which must not be left to the last digit of a logarithm.
        chosen.append(int(np.argmax(log_distance >= log_distance.max() - 1e-9)))
    return chosen[:count]


def newton(draw: Draws, m: int, n: int) -> Matrix:
    # D - d_j I is a multiple of diag(i - j), and normalizing removes the multiple: the ends of
    # D's spectrum play no part.
    rows = np.arange(m, dtype=float)[:, None]
    return _normalized_sequence(draw, m, [draw.fl.round(rows - j) for j in leja_order(m, n - 1)])
