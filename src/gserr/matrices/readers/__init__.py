"""Read a matrix from the file that MATLAB, Octave, NumPy, R, Excel or a collection wrote."""

from gserr.matrices.readers.detection import read
from gserr.matrices.readers.options import OPTIONS, ReadOptions
from gserr.matrices.readers.request import Entries, Table

__all__ = ["OPTIONS", "Entries", "ReadOptions", "Table", "read"]
