"""Runs held against the theorems: assumptions, verdict, lemma audit and advice."""

from gserr.analysis.compare import trial

__all__ = ["trial"]
