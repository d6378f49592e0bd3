"""float64 and float32 on chunks of rows: BLAS on each chunk, and a tree for each sync."""

from __future__ import annotations

import operator
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, Self, TypeVar

import numpy as np

from gserr.arithmetic.hardware.blas import Blas
from gserr.arithmetic.hardware.routines import routine
from gserr.arithmetic.operations import ZERO_EXPONENT, Exponents, Matrix
from gserr.arithmetic.protocol import Arithmetic
from gserr.distributed.arrays import to_dask
from gserr.distributed.tall import Tall, on_chunks
from gserr.distributed.tsqr import tsqr
from gserr.errors import InputError

T = TypeVar("T")


class Distributed(Blas):
    """What is asked of a `Tall` goes to its workers, and small matrices stay in this process."""

    householder_name = "tsqr"  # its Householder QR is a tree of them

    @property
    def local(self) -> Blas:
        """The arithmetic of a task."""
        return Blas(self.name)

    def for_run(self, *, overwrite: bool = False, gram: Arithmetic | None = None) -> Self:
        return super().for_run(gram=gram)  # a lost piece is rebuilt from inputs that must stand

    def require_all_rows(self, what: str, way_out: str) -> None:
        raise InputError(
            f"{what} needs all rows in one process, so it runs in memory only, and not on Dask. "
            f"{way_out}."
        )

    def require_gram(self, gram: Arithmetic) -> None:
        if not isinstance(gram, Blas):
            raise InputError(
                f"on Dask, Gram matrices are formed in float64 or float32, not {gram.name}. "
                "Name one of those, or work in memory."
            )

    def reduce_rows(
        self, function: Callable[..., T], combine: Callable[[T, T], T], *tall: Matrix
    ) -> T:
        return tall[0].workers.combine(combine, on_chunks("reduce", function, *tall))

    # Entering and leaving

    def round(self, X: Matrix) -> Matrix:
        if not isinstance(X, Tall):
            return super().round(X)
        dtype = self.local.round(np.empty((0, 0), X.dtype)).dtype
        if np.can_cast(X.dtype, dtype):  # each task widens its own chunk
            return X if X.dtype == dtype else replace(X, dtype=dtype)
        return self._noting_underflow("round", X, dtype)

    def scale(self, X: Matrix, exponents: Any) -> Matrix:
        if not isinstance(X, Tall):
            return super().scale(X, exponents)
        return self._noting_underflow("scale", X, X.dtype, np.array(exponents))

    def _noting_underflow(self, method: str, X: Tall, dtype: Any, *small: Any) -> Tall:
        both = on_chunks(method, partial(_with_flag, self.name, method, small), X)
        results, flags = (
            X.workers.map("pick", operator.itemgetter(i), [[x] for x in both]) for i in (0, 1)
        )
        self.underflowed |= X.workers.combine(operator.or_, flags)
        return X.made_of(results, X.shape[1], dtype)

    def export(self, X: Matrix) -> Matrix:
        return to_dask(X) if isinstance(X, Tall) else X

    def exponents(self, X: Matrix) -> Exponents:
        if not isinstance(X, Tall):
            return super().exponents(X)
        exponents = np.floor(X.log_squares / 2) + 1
        return np.nan_to_num(exponents, posinf=0, neginf=ZERO_EXPONENT).astype(np.int64)

    # Chunk by chunk

    def copy(self, A: Matrix) -> Matrix:
        return replace(A) if isinstance(A, Tall) else super().copy(A)

    def join(self, U: Matrix, B: Matrix) -> Matrix:
        return replace(B, dtype=np.result_type(U.dtype, B.dtype), panels=U.panels + B.panels)

    def random(self, like: Matrix, seed: int) -> Matrix:
        draw = partial(_normal, like.shape[1], like.dtype, seed)
        pieces = like.workers.map("random", draw, list(enumerate(like.heights)))
        return like.made_of(pieces, like.shape[1])

    def subtract_product(self, B: Matrix, U: Matrix, S: Matrix) -> Matrix:
        return self._update(Blas.subtract_product, B, U, small=S)

    def right_solve(self, Y: Matrix, R: Matrix) -> Matrix:
        return self._update(Blas.right_solve, Y, small=R)

    def right_solve_benign(self, Y: Matrix, R: Matrix) -> Matrix:
        return self._update(Blas.right_solve_benign, Y, small=R)

    def _update(self, method: Callable[..., Matrix], *tall: Matrix, small: Matrix) -> Matrix:
        """The first of the tall matrices, as a method of `Blas` changes it."""
        X = tall[0]
        if not isinstance(X, Tall):
            return method(self.local, *tall, small)
        # The task keeps a copy, as it may run again after the algorithm has reused the matrix.
        task = partial(_with_last, partial(method, self.local), np.array(small))
        dtype = np.result_type(small, *(Y.dtype for Y in tall))
        return X.made_of(on_chunks(method.__name__, task, *tall), X.shape[1], dtype)

    # Reductions over the long dimension

    def inners(self, *pairs: tuple[Matrix, Matrix]) -> list[Matrix]:
        return self._inners(self.local, pairs)

    def gram_inners(self, *pairs: tuple[Matrix, Matrix]) -> list[Matrix]:
        self.gram_used = True
        return self._inners(Blas(self.gram.name), pairs)

    def _inners(self, fl: Blas, pairs: tuple[tuple[Matrix, Matrix], ...]) -> list[Matrix]:
        self.syncs += 1
        tall = [X for pair in pairs for X in pair]
        products = self.reduce_rows(partial(_products, fl), _sums, *tall)
        return [np.array(X) for X in products]  # what comes off the wire may be read-only

    def householder(self, B: Matrix) -> tuple[Matrix, Matrix]:
        if not isinstance(B, Tall):
            return super().householder(B)
        Q, R = tsqr(B, self.local)
        return Q, np.array(R)

    def normalize(self, y: Matrix) -> tuple[Matrix, Matrix]:
        if not isinstance(y, Tall):
            return super().normalize(y)
        r, shift = self.reduce_rows(_length, np.hypot, y), 0
        if not 2.0 ** (self.bits - self.emax) < r < 2.0**self.emax:
            shift = int(self.exponents(y)[0])  # a subnormal norm has too few digits
            if shift == ZERO_EXPONENT:
                return y, np.zeros((1, 1), self.dtype)
            y = self.scale(y, -shift)
            r = self.reduce_rows(_length, np.hypot, y)
        R = np.array([[r]], self.dtype)
        return self._update(Blas.divide, y, small=R), self.scale(R, shift)


def _with_last(function: Callable[..., T], last: Any, *others: Any) -> T:
    return function(*others, last)


def _with_flag(name: str, method: str, small: tuple[Any, ...], X: Matrix) -> tuple[Matrix, bool]:
    fl = Blas(name)
    return getattr(fl, method)(X, *small), fl.underflowed


def _normal(width: int, dtype: Any, seed: int, chunk: int, height: int) -> Matrix:
    return np.random.default_rng([seed, chunk]).normal(size=(height, width)).astype(dtype)


def _products(fl: Blas, *tall: Matrix) -> list[Matrix]:
    pairs = zip(tall[::2], tall[1::2], strict=True)
    return [fl.adjoint_product(fl.round(X), fl.round(Y)) for X, Y in pairs]


def _sums(these: list[Matrix], those: list[Matrix]) -> list[Matrix]:
    return [X + Y for X, Y in zip(these, those, strict=True)]


def _length(y: Matrix) -> float:
    return float(routine("nrm2", y.dtype)(y[:, 0]))
