"""Read a matrix from the file that MATLAB, Octave, NumPy, R, Excel or a collection wrote."""

from gserr.limits import MAX_ENTRIES
from gserr.matrices.readers.detection import read
from gserr.matrices.readers.request import ReadOptions, Table

__all__ = ["MAX_ENTRIES", "ReadOptions", "Table", "read"]
