"""Rounding-error analysis of block Gram-Schmidt QR, after Barlow and Smoktunowicz."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gserr.errors import BreakdownError, InputError, InputWarning, OrthogonalityWarning

if TYPE_CHECKING:
    from gserr import algorithms, bounds, experiments, testing
    from gserr.algorithms.registry import register_method
    from gserr.analysis.check import check
    from gserr.analysis.compare import compare
    from gserr.analysis.factorize import extend, qr
    from gserr.analysis.measure import defect, measure
    from gserr.api.load import load
    from gserr.reports.listings import catalogue
    from gserr.results import Comparison, Errors, Factorization, Report

__version__ = "0.1.0"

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
    "catalogue": "reports.listings",
    "check": "analysis.check",
    "compare": "analysis.compare",
    "defect": "analysis.measure",
    "extend": "analysis.factorize",
    "load": "api.load",
    "measure": "analysis.measure",
    "qr": "analysis.factorize",
    "register_method": "algorithms.registry",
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
