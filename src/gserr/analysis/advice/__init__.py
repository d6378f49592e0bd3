"""What to change, so that a run has no findings."""

from gserr.analysis.advice.adviser import Adviser

__all__ = ["Adviser"]
