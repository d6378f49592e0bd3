"""What an algorithm may ask of a number system."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Self, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from gserr.arithmetic import kernels
from gserr.magnitude import Magnitude, magnitude

Matrix: TypeAlias = Any  # two-dimensional, sliced as in NumPy; a scalar is 1 x 1
Exponents: TypeAlias = NDArray[np.int64]
T = TypeVar("T")

ZERO_EXPONENT = -(2**30)  # the binary exponent of a zero column


class Arithmetic(ABC):
    """A number system, called `fl` as in fl(x + y).

    A subclass supplies the abstract methods. The factorizations and solves are then built from
    those, and it overrides them where a library does them faster. Arguments are left unchanged,
    except that those marked "spent" may hold the result if `overwrite` is set.
    """

    name: str
    bits: int  # of the significand
    emax: int | None = None  # the largest binary exponent, if there is one
    overwrite = False
    syncs = 0  # reductions over the long dimension so far
    underflowed = False  # whether a result was seen to lose digits to underflow
    _gram: Arithmetic | None = None

    def __repr__(self) -> str:
        return f"<arithmetic {self.name}>"

    @property
    def unit_roundoff(self) -> Magnitude:
        """The u of fl(x op y) = (x op y)(1 + delta), |delta| <= u."""
        return magnitude(1, -self.bits)

    def for_run(self, *, overwrite: bool = False, gram: Arithmetic | None = None) -> Self:
        """A copy for one factorization, with its counters at zero."""
        run = copy.copy(self)
        run.overwrite, run.syncs, run.underflowed = overwrite, 0, False
        run._gram = gram and gram.for_run()
        return run

    def block_size(self, m: int, n: int) -> int:
        """A fast block size. Without BLAS-3, wider blocks only add the local QR's work."""
        return 1

    # Entering and leaving

    @abstractmethod
    def round(self, X: Matrix) -> Matrix:
        """Any numbers, rounded once into this arithmetic. May return X itself."""

    def export(self, X: Matrix) -> Matrix:
        """X as users receive it."""
        return X

    @abstractmethod
    def exponents(self, X: Matrix) -> Exponents:
        """For each column, the e with 2^(e-1) <= its norm < 2^e, up to rounding."""

    @abstractmethod
    def scale(self, X: Matrix, exponents: Any) -> Matrix:
        """X 2^exponents, with broadcasting. Exact, short of overflow and underflow."""

    # Entry by entry, with broadcasting

    @abstractmethod
    def add(self, X: Matrix, Y: Matrix) -> Matrix: ...

    @abstractmethod
    def subtract(self, X: Matrix, Y: Matrix) -> Matrix: ...

    @abstractmethod
    def multiply(self, X: Matrix, Y: Matrix) -> Matrix: ...

    @abstractmethod
    def divide(self, X: Matrix, Y: Matrix) -> Matrix:
        """X / Y for a real Y."""

    @abstractmethod
    def sqrt(self, X: Matrix) -> Matrix: ...

    def negative(self, X: Matrix) -> Matrix:
        return -X

    def conjugate(self, X: Matrix) -> Matrix:
        return X.conj()

    def real(self, X: Matrix) -> Matrix:
        return X.real

    # Matrices

    @abstractmethod
    def matmul(self, X: Matrix, Y: Matrix) -> Matrix: ...

    def constant(self, value: Any) -> Matrix:
        return self.round(np.array([[value]]))

    def zeros(self, rows: int, columns: int, like: Matrix) -> Matrix:
        return np.full((rows, columns), self.constant(0.0)[0, 0], dtype=like.dtype, order="F")

    def identity(self, order: int, like: Matrix) -> Matrix:
        I = self.zeros(order, order, like)
        np.fill_diagonal(I, self.constant(1.0)[0, 0])
        return I

    def copy(self, A: Matrix) -> Matrix:
        """A working copy, whose blocks of columns can be assigned to."""
        return np.array(A, order="F")

    def random(self, like: Matrix, seed: int) -> Matrix:
        """Normal entries, in the shape of `like`."""
        return self.round(np.random.default_rng(seed).normal(size=like.shape)).astype(like.dtype)

    def adjoint(self, X: Matrix) -> Matrix:
        return self.conjugate(X).T

    def adjoint_product(self, X: Matrix, Y: Matrix) -> Matrix:
        """X'Y for small matrices. For tall ones, `inner` also counts the sync."""
        return self.conjugate(self.matmul(X.T, self.conjugate(Y)))

    def subtract_product(self, B: Matrix, U: Matrix, S: Matrix) -> Matrix:
        """B - U S. B is spent."""
        return self.subtract(B, self.matmul(U, S))

    def right_solve(self, Y: Matrix, R: Matrix) -> Matrix:
        """Y R^-1 for an upper triangular R with a real diagonal. Y is spent."""
        return kernels.right_solve(Y, R, self)

    def right_solve_benign(self, Y: Matrix, R: Matrix) -> Matrix:
        """The same for a well-conditioned R, where multiplying by R^-1 is as accurate."""
        return self.right_solve(Y, R)

    def adjoint_solve(self, R: Matrix, X: Matrix) -> Matrix:
        """R'^-1 X for small matrices."""
        return self.adjoint(self.right_solve(np.array(self.adjoint(X)), R))

    def cholesky(self, G: Matrix) -> Matrix:
        """The upper triangular R with R'R = G."""
        return kernels.cholesky(G, self)

    # Reductions over the long dimension

    def inner(self, U: Matrix, B: Matrix) -> Matrix:
        """U'B: one sync."""
        return self.inners((U, B))[0]

    def inners(self, *pairs: tuple[Matrix, Matrix]) -> list[Matrix]:
        """Several inner products, fused into one sync."""
        self.syncs += 1
        return [self.adjoint_product(X, Y) for X, Y in pairs]

    def normalize(self, y: Matrix) -> tuple[Matrix, Matrix]:
        """y / ||y|| and ||y||, for one column. y is spent."""
        return kernels.unit_columns(y, self)

    def householder(self, B: Matrix) -> tuple[Matrix, Matrix]:
        """Thin Householder QR with a nonnegative diagonal. B is spent."""
        return kernels.householder(B, self)

    @contextmanager
    def one_sync(self) -> Iterator[None]:
        """Count all that happens inside as one sync, as the literature counts a local QR."""
        before = self.syncs
        yield
        self.syncs = before + 1

    def reduce_rows(
        self, function: Callable[..., T], combine: Callable[[T, T], T], *tall: Matrix
    ) -> T:
        """Apply `function` wherever rows of the tall matrices are stored, and combine the results.

        This is how measurement reaches a matrix that no single process holds.
        """
        return function(*tall)

    # Mixed precision

    @property
    def gram(self) -> Arithmetic:
        """The arithmetic of Gram matrices and their Cholesky factors."""
        return self._gram or self

    def gram_inners(self, *pairs: tuple[Matrix, Matrix]) -> list[Matrix]:
        """`inners`, computed and returned in the arithmetic `gram`."""
        if self._gram is None:
            return self.inners(*pairs)
        self.syncs += 1
        gram = self._gram
        return [gram.adjoint_product(gram.round(X), gram.round(Y)) for X, Y in pairs]

    def from_gram(self, X: Matrix) -> Matrix:
        """A result of the arithmetic `gram`, rounded into this one."""
        return X if self._gram is None else self.round(X)
