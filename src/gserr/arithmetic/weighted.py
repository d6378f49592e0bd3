"""The inner product x'My, in place of x'y."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gserr.arithmetic.hardware.blas import Blas
from gserr.arithmetic.operations import ZERO_EXPONENT, Matrix
from gserr.arithmetic.protocol import Arithmetic
from gserr.errors import BreakdownError

NOT_DEFINITE = "M is not positive definite"


def not_definite(fl: Arithmetic, sign: str, column: int | None = None) -> BreakdownError:
    return BreakdownError(f"{NOT_DEFINITE}, or too ill conditioned for {fl.name}: {sign}", column)


@dataclass(frozen=True, eq=False)
class Weight:
    """A square M by compressed rows: row i has the entries `pointers[i]` to `pointers[i + 1]`."""

    pointers: NDArray[Any]
    columns: NDArray[Any]
    values: Matrix  # one column, in the numbers of an arithmetic
    is_dense: bool = False  # as the user gave it

    def __len__(self) -> int:
        return len(self.pointers) - 1

    @property
    def rows(self) -> NDArray[Any]:
        return np.repeat(np.arange(len(self)), np.diff(self.pointers))

    @cached_property
    def diagonal(self) -> Matrix:
        """As a column. Each row stores its diagonal entry."""
        return self.values[self.rows == self.columns]

    @cached_property
    def for_scipy(self) -> Any:
        """If its values are floats."""
        from scipy.sparse import csr_array

        M = csr_array((self.values[:, 0], self.columns, self.pointers), (len(self), len(self)))
        return M.toarray(order="F") if self.is_dense else M

    def times(self, X: Matrix, fl: Arithmetic) -> Matrix:
        """M X. Where SciPy cannot do it, all rows add their k-th product at once."""
        if isinstance(fl, Blas):
            return fl.matmul(self.for_scipy, X) if self.is_dense else self.for_scipy @ X
        Y, rows, at = None, np.arange(len(self)), self.pointers[:-1]
        while len(rows):
            products = fl.multiply(self.values[at], X[self.columns[at]])
            if Y is None:
                Y = np.array(products)
            else:
                Y[rows] = fl.add(Y[rows], products)
            more = at + 1 < self.pointers[rows + 1]
            rows, at = rows[more], at[more] + 1
        return Y

    def require_positive_diagonal(self, fl: Arithmetic) -> None:
        for i in np.flatnonzero(~(fl.real(self.diagonal) > 0))[:1] + 1:
            cause = f"its entry ({i}, {i}) is not positive in {fl.name}"
            raise BreakdownError(f"{NOT_DEFINITE}: {cause}")


class Weighted:
    """An arithmetic whose reductions over the rows go through M. All else is left to `plain`.

    That includes `householder`, for reflections have no weighted form.
    """

    def __init__(self, plain: Arithmetic, M: Weight) -> None:
        self.plain, self.M = plain, M

    def __getattr__(self, name: str) -> Any:
        return getattr(self.plain, name)

    def inner(self, U: Matrix, B: Matrix) -> Matrix:
        return self.inners((U, B))[0]

    def inners(self, *pairs: tuple[Matrix, Matrix]) -> list[Matrix]:
        weighed = {id(Y): Y for _, Y in pairs}
        weighed = {key: self.M.times(Y, self.plain) for key, Y in weighed.items()}
        return self.plain.inners(*((X, weighed[id(Y)]) for X, Y in pairs))

    gram_inners = inners

    def normalize(self, y: Matrix) -> tuple[Matrix, Matrix]:
        fl, shift = self.plain, self.plain.exponents(y)
        if shift[0] == ZERO_EXPONENT:
            return fl.normalize(y)
        y = fl.scale(y, -shift) if fl.emax else y  # keeps the square in range
        square = fl.real(fl.adjoint_product(y, self.M.times(y, fl)))
        if square[0, 0] <= 0:
            raise not_definite(fl, "y'My is not positive for a nonzero y", column=1)
        r = fl.sqrt(square)
        return fl.divide(y, r), fl.scale(r, shift) if fl.emax else r
