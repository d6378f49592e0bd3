"""The limits on size."""

from __future__ import annotations

import math
from collections.abc import Sequence

MAX_ENTRIES = 2**28  # of a matrix of doubles that gserr reads, generates or makes dense: 2 GiB

# Of an entry in mpmath. gmpy2's numbers end at 2^(2^30), and its square has to fit.
MAX_EXPONENT = 500_000_000


def beyond_limit(shape: Sequence[int], entry_bytes: int, max_entries: int) -> str | None:
    """Why a matrix of such entries takes more memory than `max_entries` doubles, if it does."""
    if (needed := math.prod(map(int, shape)) * entry_bytes) <= 8 * max_entries:
        return None
    return (
        f"at this precision, {' x '.join(map(str, shape))} entries take {needed / 2**30:.3g} GiB, "
        f"above the limit of {max_entries / 2**27:.3g} GiB. Use fewer bits or a smaller matrix, or "
        f"raise --max-entries (max_entries in gserr.load) to {-(-needed // 8)}."
    )
