"""Test matrices by name, such as "hilbert:m=100,n=40", in any arithmetic."""

from gserr.matrices.gallery.catalogue import GALLERY, Entry
from gserr.matrices.gallery.generation import RangeError, generate, resolve, shape

__all__ = ["GALLERY", "Entry", "RangeError", "generate", "resolve", "shape"]
