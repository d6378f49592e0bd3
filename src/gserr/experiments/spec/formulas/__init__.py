"""Formulas in the columns of a row, such as "10 sqrt(n) u kappa^2". They are never run as code."""

from gserr.experiments.spec.formulas.parser import term
from gserr.experiments.spec.formulas.tree import Term

__all__ = ["Term", "term"]
