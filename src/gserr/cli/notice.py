"""The word of warning before a long run in mpmath."""

from __future__ import annotations

from gserr import arithmetic
from gserr.arithmetic.multiprecision import PlainMpmath, estimated_seconds
from gserr.cli.output import note
from gserr.matrices.source import Source

_LONG = 60  # seconds
_PLAIN_PATH = 7  # times slower than gmpy2's operations, unpacked


def announce_if_long(source: Source, named: str | None, factorizations: float) -> None:
    """For work that costs about as much as so many factorizations."""
    if named is None or (fl := arithmetic.get(named)).emax or source.obstacle(fl):
        return
    m, n = source.table(None if source.in_gallery else fl).values.shape
    source.require_room((m, n), fl)
    plain = isinstance(fl, PlainMpmath)
    seconds = factorizations * estimated_seconds(m, n, fl.bits, packed=not plain)
    seconds *= _PLAIN_PATH if plain else 1
    if m >= n and seconds > _LONG:
        time = (
            f"{seconds / 3600:.0f} hours" if seconds > 7200 else f"{seconds / 60 + 1:.0f} minutes"
        )
        note(f"{m} x {n} at {fl.bits} bits will take roughly {time}. Ctrl-C stops it.")
