"""Colours and markers: those of a method are the same in every figure."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from typing import Literal, NamedTuple, get_args

from gserr.algorithms.catalogue import BUILT_IN
from gserr.errors import unknown_name

FigureStyle = Literal["default", "paper"]
CAPTION = ".caption.tex"  # the suffix of the file beside a figure in the paper style

# Okabe and Ito's palette without its yellow, and two of Paul Tol's: all survive colour blindness.
BLUE, SKY, GREEN, ORANGE, RED, PINK = (
    "#0072b2", "#56b4e9", "#009e73", "#e69f00", "#d55e00", "#cc79a7",
)  # fmt: skip
INK, WINE, OLIVE = "#222222", "#882255", "#999933"
GREY, PALE = "#6b6b6b", "#e6e6e6"


class Style(NamedTuple):
    colour: str
    marker: str


_COLOURS = (BLUE, ORANGE, GREEN, RED, PINK, SKY, INK, WINE, OLIVE)
_MARKERS = ("o", "s", "^", "v", "D", "P", "*", "<", ">", "h")

# As 9 and 10 have no common factor, 90 styles pass before one returns.
_CYCLE = [Style(_COLOURS[i % 9], _MARKERS[i % 10]) for i in range(90)]

# Methods that share a figure differ in colour as well as in marker.
_METHODS = {
    "bcgs2": Style(BLUE, "o"),
    "cgs2": Style(SKY, "D"),
    "cgs": Style(RED, "v"),
    "bcgs": Style(ORANGE, "^"),
    "mgs": Style(GREEN, "s"),
    "bmgs": Style(OLIVE, "P"),
    "cholesky": Style(PINK, "<"),
    "householder": Style(INK, "*"),
    "bcgs2_safe": Style(WINE, "h"),
    "bcgs_pythagorean": Style(PINK, ">"),
    "bcgs2_pythagorean": Style(WINE, "s"),
    "bcgs2_3sync": Style(GREEN, "D"),
    "bcgs2_2sync": Style(OLIVE, "v"),
    "bcgs2_1sync": Style(RED, "<"),
    "bcgs2_pythagorean_1sync": Style(ORANGE, "P"),
    "bcgs2_pythagorean_2sync": Style(SKY, "^"),
    "bcgs2_adaptive": Style(INK, "h"),
    "bcgs_pythagorean_twice": Style(GREEN, "^"),
    "bcgs_pythagorean_qr": Style(ORANGE, "<"),
    "bcgs_pythagorean_qr_twice": Style(SKY, "v"),
    "bcgs2_pythagorean_qr": Style(OLIVE, "D"),
    "bcgs_twice": Style(ORANGE, "s"),
    "bmgs_3sync": Style(GREEN, "v"),
    "bmgs_3sync_solve": Style(SKY, "<"),
    "bmgs_1sync": Style(RED, "D"),
    "bmgs_1sync_solve": Style(WINE, ">"),
    "slepc": Style(BLUE, "D"),
    "arpack": Style(SKY, "s"),
    "petsc_gmres": Style(RED, "^"),
    "belos": Style(WINE, "o"),
    "pymor": Style(ORANGE, "v"),
    "scipy_gmres": Style(GREEN, "P"),
    "scipy_lobpcg": Style(PINK, "*"),
}
_SPARE = [style for style in _CYCLE if style not in _METHODS.values()]
_METHODS |= {m.name: _SPARE.pop(0) for m in BUILT_IN if m.name not in _METHODS}


# Shapes that differ even when small, and after them those that look much like a circle.
_SHAPES = ("o", "s", "^", "v", "D", "P", "*", "<", ">", "X", "d")
_ROUND = ("p", "h")


def is_paper(style: str) -> bool:
    if style not in get_args(FigureStyle):
        raise unknown_name("style", style, get_args(FigureStyle))
    return style == "paper"


def apart_in_grey(looks: dict[str, Style]) -> dict[str, Style]:
    """The same colours, with another marker wherever an earlier series has taken its own."""
    owners = {look.marker: name for name, look in reversed(looks.items()) if look.marker in _SHAPES}
    free = cycle([x for x in (*_SHAPES, *_ROUND) if x not in owners])
    return {
        name: look if owners.get(look.marker) == name else look._replace(marker=next(free))
        for name, look in looks.items()
    }


def styles(methods: Sequence[str | None]) -> list[Style]:
    """One for each series: its method's own, where it is methods that tell the series apart."""
    if len(set(methods)) < len(methods) or None in methods:
        return [_CYCLE[i % len(_CYCLE)] for i in range(len(methods))]
    return [_METHODS.get(name or "") or _SPARE[i % len(_SPARE)] for i, name in enumerate(methods)]
