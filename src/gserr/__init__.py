"""Rounding-error analysis of block Gram-Schmidt QR, after Barlow and Smoktunowicz."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gserr.errors import BreakdownError, InputError, InputWarning, OrthogonalityWarning
from gserr.version import __version__ as __version__

if TYPE_CHECKING:
    from gserr import algorithms, bounds, experiments, testing
    from gserr.api.catalogue import catalogue
    from gserr.api.check import check
    from gserr.api.compare import compare
    from gserr.api.defect import defect
    from gserr.api.extend import extend
    from gserr.api.load import load
    from gserr.api.measure import measure
    from gserr.api.qr import qr
    from gserr.api.register_method import register_method
    from gserr.results import Comparison, Errors, Factorization, Report

__all__ = [
    "BreakdownError",
    "Comparison",
    "Errors",
    "Factorization",
    "InputError",
    "InputWarning",
    "OrthogonalityWarning",
    "Report",
    "algorithms",
    "bounds",
    "catalogue",
    "check",
    "compare",
    "defect",
    "experiments",
    "extend",
    "load",
    "measure",
    "qr",
    "register_method",
    "testing",
]

# Each name is imported on first use, so that `gserr --help` does not wait for SciPy.
_HOMES = {
    **{
        name: f"api.{name}"
        for name in [
            "catalogue",
            "check",
            "compare",
            "defect",
            "extend",
            "load",
            "measure",
            "qr",
            "register_method",
        ]
    },
    **dict.fromkeys(["Comparison", "Errors", "Factorization", "Report"], "results"),
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"gserr.{_HOMES[name]}"), name)
    if name in __all__:
        return import_module(f"gserr.{name}")
    raise AttributeError(f"module 'gserr' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
