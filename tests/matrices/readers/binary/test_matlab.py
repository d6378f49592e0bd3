import io
import struct

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from gserr.errors import InputError
from gserr.matrices.readers import ReadOptions, read

pytestmark = pytest.mark.usefixtures("in_process")


def mat(**variables):
    scipy.io.savemat(stream := io.BytesIO(), variables)
    return stream.getvalue()


@pytest.mark.parametrize("dtype", ["f4", "c8", "c16", "i2"])
def test_the_class_is_kept(dtype):
    A = np.array([[1, 2], [3, 4]], dtype) * (1j if dtype[0] == "c" else 1)
    for content in (mat(A=A), mat(s={"inner": {"A": A}})):
        values = read(content).values
        assert values.dtype == dtype and np.array_equal(values, A)


def as_double(content, old_class, flags=0):
    """MATLAB stores a double matrix in a narrower type where its values fit."""
    old, new = (struct.pack("<IIBB", 6, 8, kind, flags) for kind in (old_class, 6))
    assert old in content
    return content.replace(old, new)


def test_doubles_stored_narrowly():
    values = read(as_double(mat(A=np.uint8([[1, 200]])), 9)).values
    assert values.dtype == np.float64 and values.tolist() == [[1, 200]]
    with pytest.raises(InputError, match="single precision"):
        read(as_double(mat(A=np.complex64([[1, 2j]])), 7, flags=8))


def test_several_matrices_are_listed():
    content = mat(A=np.eye(2), s={"B": np.ones((3, 2))}, title="text")
    with pytest.raises(InputError, match=r'"A" \(2 x 2\), "s.B" \(3 x 2\).*--variable'):
        read(content)
    assert read(content, ReadOptions(variable="s.B")).values.shape == (3, 2)
    with pytest.raises(InputError, match='"title" is no numeric matrix'):
        read(content, ReadOptions(variable="title"))


def test_an_object_beside_the_matrix():
    def element(kind, content):
        return struct.pack("<II", kind, len(content)) + content + bytes(-len(content) % 8)

    names = b"".join(element(1, text) for text in (b"label", b"MCOS", b"string"))
    string = element(6, struct.pack("<II", 17, 0)) + names + mat(x=np.uint32([[1]]))[128:]
    table = read(mat(A=np.eye(2)) + element(14, string))
    assert table.values.tolist() == [[1, 0], [0, 1]] and table.notes


def test_a_huge_sparse_matrix_is_refused():
    S = scipy.sparse.csc_array(([1.0], ([0], [0])), shape=(10**9, 2))
    for content in (mat(A=S), mat(Problem={"A": S})):
        with pytest.raises(InputError, match="1000000000 x 2"):
            read(content)


def test_a_file_cut_inside_a_later_variable_is_refused():
    with pytest.raises(InputError, match="damaged"):
        read(mat(A=np.eye(2), b=np.ones(9))[:-8])
