import io
import tracemalloc
import zipfile

import ml_dtypes
import numpy as np
import pytest

from gserr.errors import InputError
from gserr.matrices.readers import ReadOptions, read


def npy(*arrays):
    stream = io.BytesIO()
    for array in arrays:
        np.save(stream, array)
    return stream.getvalue()


def npz(**arrays):
    np.savez(stream := io.BytesIO(), **arrays)
    return stream.getvalue()


@pytest.mark.parametrize("dtype", ["f2", "f4", ">f4", "g", "c8", ">c16", "i8", "u1"])
def test_the_type_is_kept_in_native_byte_order(dtype):
    values = read(npy(np.array([1, 2], dtype)), exact=True).values
    assert values.tolist() == [[1], [2]] and values.dtype == np.dtype(dtype).newbyteorder("=")


def test_nan_passes_through():
    assert np.isnan(read(npy([[np.nan]])).values).all()


def test_fields_are_named_columns():
    table = read(npy(np.array([(1, 2.5), (3, 4.5)], [("x", "i4"), ("y", "f8")])))
    assert (table.values.tolist(), table.names) == ([[1, 2.5], [3, 4.5]], ("x", "y"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (npy(np.array([{}])), "pickled"),
        (npz(A=np.array([{}])), "pickled"),
        (npy(np.ones((2, 2, 2))), "2 x 2 x 2"),
        (npy(np.ones((0, 2))), "no entries"),
        (npy(np.ones((3, 2))).replace(b"(3, 2)", b"(2, 2)"), "longer than its header"),
        (npz(A=np.eye(2), B=np.eye(3)), r'"A" \(2 x 2\), "B" \(3 x 3\).*--variable'),
        (
            npz(format="csr", shape=[1, 2], data=[1.0], indices=[7], indptr=[0, 1]),
            "outside the 1 x 2",
        ),
        (npz(format="coo", shape=[10**9] * 2, data=[1.0], row=[0], col=[0]), "--max-entries"),
    ],
    ids=range(8),
)
def test_refusals(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_choosing_among_arrays():
    content = npz(A=np.eye(2), b=[3.0, 4.0])
    assert read(content).notes == ('Read "A", not "b"; --variable chooses.',)
    assert read(content, ReadOptions(variable="b")).values.tolist() == [[3], [4]]
    with pytest.raises(InputError, match='unknown variable "C"'):
        read(content, ReadOptions(variable="C"))
    assert "first of several" in read(npy([1], [2])).notes[0]


@pytest.mark.parametrize("dtype", ["<f8", ">f8"])
def test_a_large_file_is_held_once(tmp_path, dtype):
    np.save(path := tmp_path / "a.npy", np.ones((1000, 1000), dtype))
    tracemalloc.start()
    values = read(path).values
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.2 * values.nbytes and values.sum() == 1e6


def test_bfloat16_and_pytorch_files_are_told_how_to_export():
    np.save(stream := io.BytesIO(), np.ones((3, 2), ml_dtypes.bfloat16))
    with pytest.raises(InputError, match=r"bfloat16.*astype\(numpy.float32\)"):
        read(stream.getvalue())
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name in "A/data.pkl", "A/data/0", "A/version":
            archive.writestr(name, "3")
    with pytest.raises(InputError, match=r"PyTorch.*numpy\.save"):
        read(stream.getvalue())
