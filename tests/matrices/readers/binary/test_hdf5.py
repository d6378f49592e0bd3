import h5py
import numpy as np
import pytest

from gserr.errors import InputError
from gserr.matrices.readers import ReadOptions, read

pytestmark = pytest.mark.usefixtures("in_process")
A = np.array([[1.0, 2], [3, 4], [5, 6]])


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.h5"


def test_datasets_are_chosen_by_path(path):
    with h5py.File(path, "w") as file:
        file["a/A"], file["B"], file["a/loop"] = A, np.float32(2 * A), file["/"]
    with pytest.raises(InputError, match=r'"B" \(3 x 2\), "a/A" \(3 x 2\)\. .*--variable'):
        read(path)
    assert np.array_equal(read(path, ReadOptions(variable="/a/A")).values, A)
    assert read(path, ReadOptions(variable="B")).values.dtype == np.float32


def test_matlab_stores_complex_pairs_by_columns(path):
    with h5py.File(path, "w") as file:
        file["A"] = np.rec.fromarrays([A.T, -A.T], names="real,imag")
        file["A"].attrs["MATLAB_class"] = np.bytes_("double")
        file["T"] = np.ones((2, 3), np.uint32)
        file["T"].attrs["MATLAB_class"] = np.bytes_("table")
    assert np.array_equal(read(path).values, A - 1j * A)


def test_octave_stores_by_columns(path):
    with h5py.File(path, "w") as file:
        file["A/type"], file["A/value"] = np.bytes_("matrix"), A.T
        file["A"].attrs["OCTAVE_NEW_FORMAT"] = 1
    assert np.array_equal(read(path, ReadOptions(variable="A")).values, A)


@pytest.mark.parametrize("way", ["link", "storage", "virtual"])
def test_other_files_are_never_opened(path, tmp_path, way):
    other = str(tmp_path / "other.h5")
    with h5py.File(other, "w") as file:
        file["A"] = A
    with h5py.File(path, "w") as file:
        if way == "link":
            file["A"], file["B"] = h5py.ExternalLink(other, "A"), h5py.SoftLink("/A")
        elif way == "storage":
            file.create_dataset("A", A.shape, float, external=[(other, 0, A.nbytes)])
        else:
            layout = h5py.VirtualLayout(A.shape, float)
            layout[:] = h5py.VirtualSource(other, "A", A.shape)
            file.create_virtual_dataset("A", layout)
    with pytest.raises(InputError, match=r"the link A|other files"):
        read(path)
