"""The built-in methods: what each is composed of, and what is known about it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Literal

from gserr.algorithms import local_qr
from gserr.algorithms.paper import block_cgs2, block_cgs_step
from gserr.algorithms.relatives import compact_mgs, passes
from gserr.algorithms.relatives.composition import (
    Algorithm,
    all_at_once,
    each_block,
    modified,
    then,
    twice,
)
from gserr.algorithms.relatives.look_ahead import look_ahead
from gserr.algorithms.relatives.safe import bcgs2_safe
from gserr.algorithms.step import LocalQR


@dataclass(frozen=True)
class Method:
    """An entry of the registry. Methods that work by "columns" or "whole" are local QRs too."""

    name: str
    summary: str
    algorithm: Algorithm
    syncs: str  # for each block or column, or in all if the method works on the whole matrix
    loss: str  # its known order, with a stable local QR
    aliases: tuple[str, ...] = ()
    works_by: Literal["blocks", "columns", "whole"] = "blocks"
    is_bcgs2: bool = False  # so that the paper's theorems apply
    repairs: bool = False  # goes on after a zero pivot
    householder_first: bool = False  # on the first block, whatever the local QR
    kernel: LocalQR | None = None  # the same as a local QR, where that has a direct form
    stable: bool = False  # meets (1.4) and (1.5) on every block
    guarded: bool = False  # tests each block, so as to meet them
    from_user: bool = False  # a function given to `register_method` or passed as the method


_ANY, _NONE = "u", "no bound"
_LINEAR, _SQUARE = "u kappa", "u kappa^2"
_U_IF_LINEAR, _U_IF_SQUARE = "u, while u kappa < 1", "u, while u kappa^2 < 1"
_SQUARE_IF_CUBE = "u kappa^2, while u kappa^3 < 1"
_THEOREM = "u, while (3.3) or (3.6) holds"

_plain, _pip, _pio = block_cgs_step, passes.pythagorean, passes.pythagorean_by_qr
_cgs_p, _bare = passes.pythagorean_column, passes.bare
_three, _one = compact_mgs.three_syncs, compact_mgs.one_sync

# fmt: off
_BY_BLOCKS = [
    Method("bcgs2", "the paper's Function 2.5: two plain passes on each block",
           block_cgs2, "4", _THEOREM, ("bcgs_iro", "bcgsi+"), is_bcgs2=True),
    Method("bcgs2_safe", "BCGS2, repairing each block that misses (3.6)",
           bcgs2_safe, "4, more in a repair", _ANY, is_bcgs2=True, repairs=True),
    Method("bcgs", "one plain pass on each block",
           each_block(_plain), "2", _NONE),
    Method("bcgs_twice", "all of bcgs, twice",
           twice(each_block(_plain)), "4", _NONE, ("bcgs_ro",)),
    Method("bcgs_pythagorean", "one Pythagorean pass, from inner products (PIP)",
           each_block(_pip), "1", _SQUARE, ("bcgs_pip",)),
    Method("bcgs_pythagorean_twice", "all of bcgs_pythagorean, twice",
           twice(each_block(_pip)), "2", _U_IF_SQUARE, ("bcgs_pip_ro",)),
    Method("bcgs2_pythagorean", "two PIP passes on each block",
           each_block(_pip, _pip), "2", _U_IF_SQUARE, ("bcgs_pip_iro",)),
    Method("bcgs_pythagorean_qr", "one Pythagorean pass, from R factors (PIO)",
           each_block(_pio), "2", _SQUARE, ("bcgs_pio",)),
    Method("bcgs_pythagorean_qr_twice", "all of bcgs_pythagorean_qr, twice",
           twice(each_block(_pio)), "4", _U_IF_SQUARE, ("bcgs_pio_ro",)),
    Method("bcgs2_pythagorean_qr", "two PIO passes on each block",
           each_block(_pio, _pio), "4", _U_IF_SQUARE, ("bcgs_pio_iro",)),
    Method("bcgs2_3sync", "a bare pass, then a plain one",
           each_block(_bare, _plain), "3", "u kappa, while u kappa^2 < 1", ("bcgs_iro_3s",)),
    Method("bcgs2_2sync", "a bare pass, then PIP",
           each_block(_bare, _pip), "2", _SQUARE_IF_CUBE, ("bcgs_iro_2s",)),
    Method("bcgs2_1sync", "a bare pass, then PIP with look-ahead",
           look_ahead("bare"), "1", _SQUARE_IF_CUBE, ("bcgs_iro_1s",)),
    Method("bcgs2_late", "bcgs2_1sync, with the first block normalized by Cholesky too",
           look_ahead("bare", late_first_block=True), "1", _SQUARE_IF_CUBE, ("bcgs_iro_ls",)),
    Method("bcgs2_pythagorean_1sync", "PIP, then PIP with look-ahead",
           look_ahead("pythagorean"), "1", _U_IF_SQUARE, ("bcgs_iro_p_1s",)),
    Method("bcgs2_pythagorean_2sync", "a plain pass, then PIP with look-ahead",
           look_ahead("plain"), "2", _U_IF_LINEAR, ("bcgs_iro_p_2s",)),
    Method("bcgs2_adaptive", "the Pythagorean 1sync while it is safe, then the 2sync",
           look_ahead("adaptive"), "1, then 2", _U_IF_LINEAR, ("bcgs_iro_p_1s_2s",)),
    Method("bmgs", "project against each earlier block in turn",
           modified(), "k in block k", _LINEAR),
    Method("bmgs_3sync", "bmgs by a product with a triangular T",
           _three(inverse=False), "3", _LINEAR, ("bmgs_svl",)),
    Method("bmgs_3sync_solve", "bmgs by a solve with a triangular T",
           _three(inverse=True), "3", _LINEAR, ("bmgs_lts",)),
    Method("bmgs_1sync", "bmgs_3sync, normalizing one step late by Cholesky",
           _one(inverse=False), "1", _SQUARE, ("bmgs_cwy",)),
    Method("bmgs_1sync_solve", "bmgs_3sync_solve, normalizing one step late by Cholesky",
           _one(inverse=True), "1", _SQUARE, ("bmgs_icwy",)),
]

_HOUSEHOLDER_FIRST = {
    "bcgs": "bcgs_a",
    "bcgs2": "bcgs_iro_a",
    "bcgs2_3sync": "bcgs_iro_a_3s",
    "bcgs2_2sync": "bcgs_iro_a_2s",
    "bcgs2_1sync": "bcgs_iro_a_1s",
}

_BY_COLUMNS = [
    Method("cgs2", "the paper's Function 2.2: BCGS2 at p = 1",
           block_cgs2, "4", _THEOREM, ("cgs_iro",), is_bcgs2=True),
    Method("cgs", "classical Gram-Schmidt",
           each_block(_plain), "2", "no bound; often u kappa^2"),
    Method("cgs_twice", "all of cgs, twice",
           twice(each_block(_plain)), "4", _NONE, ("cgs_ro",)),
    Method("cgs2_late", "bcgs2_late at p = 1",
           look_ahead("bare", late_first_block=True), "1", _U_IF_LINEAR, ("cgs_iro_ls",)),
    Method("cgs_pythagorean", "cgs with the pivot from Pythagoras",
           each_block(_cgs_p), "1", _SQUARE, ("cgs_p",)),
    Method("cgs_pythagorean_twice", "all of cgs_pythagorean, twice",
           twice(each_block(_cgs_p)), "2", _U_IF_SQUARE, ("cgs_p_ro",)),
    Method("cgs2_pythagorean", "two Pythagorean passes on each column",
           each_block(_cgs_p, _cgs_p), "2", _U_IF_SQUARE, ("cgs_p_iro",)),
    Method("mgs", "modified Gram-Schmidt",
           modified(), "k in column k", _LINEAR),
    Method("mgs_twice", "all of mgs, twice",
           twice(modified()), "2k in column k", _U_IF_LINEAR, ("mgs_ro",)),
    Method("mgs2", "two modified passes on each column",
           modified(twice=True), "2k in column k", _U_IF_LINEAR, ("mgs_iro",)),
    Method("mgs_3sync", "bmgs_3sync at p = 1",
           _three(inverse=False), "3", _LINEAR, ("mgs_svl",)),
    Method("mgs_3sync_solve", "bmgs_3sync_solve at p = 1",
           _three(inverse=True), "3", _LINEAR, ("mgs_lts",)),
    Method("mgs_1sync", "bmgs_1sync at p = 1",
           _one(inverse=False), "1", _LINEAR, ("mgs_cwy",)),
    Method("mgs_1sync_solve", "bmgs_1sync_solve at p = 1",
           _one(inverse=True), "1", _LINEAR, ("mgs_icwy",)),
]


def _direct(
    name: str, summary: str, kernel: LocalQR, loss: str, *aliases: str, **traits: Any
) -> Method:
    return Method(name, summary, all_at_once(kernel), "1", loss, aliases, kernel=kernel, **traits)


_cholesky = all_at_once(local_qr.cholesky_qr)

_WHOLE = [
    _direct("householder", "reflections; normalization at p = 1",
            local_qr.householder, _ANY, "houseqr", stable=True),
    _direct("givens", "plane rotations",
            local_qr.givens, _ANY, stable=True),
    _direct("tsqr", "Householder on slabs of rows, then on their R factors",
            local_qr.tsqr, _ANY, stable=True),
    _direct("fast", "Cholesky QR where it loses nothing, Householder elsewhere",
            local_qr.fast, _ANY, guarded=True),
    _direct("cholesky", "R = chol(A'A) and Q = A R^-1",
            local_qr.cholesky_qr, _SQUARE, "cholqr"),
    Method("cholesky_twice", "all of cholesky, twice",
           twice(_cholesky), "2", _U_IF_SQUARE, ("cholqr_ro", "cholqr2")),
    Method("shifted_cholesky", "Cholesky QR of a shifted A'A, then cholesky_twice",
           then(all_at_once(local_qr.shifted_cholesky_qr), twice(_cholesky)),
           "3", _U_IF_LINEAR, ("sh_cholqr_roro",)),
]
# fmt: on

BUILT_IN = [
    *_BY_BLOCKS,
    *(
        replace(
            method,
            name=f"{method.name}_householder_first",
            summary=f"{method.name}, with Householder QR on the first block",
            aliases=(_HOUSEHOLDER_FIRST[method.name],),
            householder_first=True,
        )
        for method in _BY_BLOCKS
        if method.name in _HOUSEHOLDER_FIRST
    ),
    *(replace(method, works_by="columns") for method in _BY_COLUMNS),
    *(replace(method, works_by="whole") for method in _WHOLE),
]
