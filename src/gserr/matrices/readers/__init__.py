"""Read a matrix from the file that MATLAB, Octave, NumPy, R, Excel or a collection wrote."""

from gserr.matrices.readers.detection import read
from gserr.matrices.readers.options import OPTIONS, ReadOptions
from gserr.matrices.readers.request import Table

__all__ = ["OPTIONS", "ReadOptions", "Table", "read"]
