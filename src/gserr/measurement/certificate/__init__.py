"""Proved bounds on stored factors. docs/certificate.md gives the argument."""

from gserr.measurement.certificate.proof import Proof

__all__ = ["Proof"]
