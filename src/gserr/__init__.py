"""Rounding-error analysis of block Gram-Schmidt QR, after Barlow and Smoktunowicz."""

from __future__ import annotations

from typing import TYPE_CHECKING

from gserr.errors import BreakdownError, InputError, InputWarning, OrthogonalityWarning
from gserr.lazy import on_first_use
from gserr.version import __version__ as __version__

if TYPE_CHECKING:
    from gserr import algorithms, bounds, experiments, testing
    from gserr.api.catalogue import catalogue
    from gserr.api.certify import certify
    from gserr.api.check import check
    from gserr.api.compare import compare
    from gserr.api.defect import defect
    from gserr.api.extend import extend
    from gserr.api.load import load
    from gserr.api.measure import measure
    from gserr.api.qr import qr
    from gserr.api.register_method import register_method
    from gserr.experiments.search.search import search
    from gserr.results import Certificate, Comparison, Errors, Factorization, Report, WorstCase

__all__ = [
    "BreakdownError",
    "Certificate",
    "Comparison",
    "Errors",
    "Factorization",
    "InputError",
    "InputWarning",
    "OrthogonalityWarning",
    "Report",
    "WorstCase",
    "algorithms",
    "bounds",
    "catalogue",
    "certify",
    "check",
    "compare",
    "defect",
    "experiments",
    "extend",
    "load",
    "measure",
    "qr",
    "register_method",
    "search",
    "testing",
]

# Each name is imported on first use, so that `gserr --help` does not wait for SciPy.
_MODULES = ["algorithms", "bounds", "experiments", "testing"]
_FUNCTIONS = {f"api.{x}": [x] for x in __all__ if x.islower() and x not in (*_MODULES, "search")}
_RESULTS = ["Certificate", "Comparison", "Errors", "Factorization", "Report", "WorstCase"]
__getattr__, __dir__ = on_first_use(
    __name__, {"results": _RESULTS, "experiments.search.search": ["search"]} | _FUNCTIONS, _MODULES
)
