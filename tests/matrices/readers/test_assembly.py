"""With `keep_sparse`, a sparse file gives the list of its entries, and a dense file stays dense."""

import io

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from gserr.matrices.readers import ReadOptions, read

B = np.array([[0, 2, 0], [0, 5, 0], [3, 0, 7]]) * (1 + 2j)
MATRICES = {
    "general": B,
    "symmetric": B + B.T,
    "skew-symmetric": B - B.T,
    "hermitian": B + B.conj().T,
}


def matrix_market(A, symmetry):
    scipy.io.mmwrite(stream := io.BytesIO(), A, symmetry=symmetry)
    return stream.getvalue()


def filled_in(table):
    shape, rows, columns = table.sparse
    return scipy.sparse.coo_array((table.values[:, 0], (rows, columns)), shape).toarray()


@pytest.mark.parametrize("symmetry", MATRICES)
def test_the_entries_of_a_sparse_file_are_those_of_the_whole_matrix(symmetry):
    A = MATRICES[symmetry]
    table = read(matrix_market(scipy.sparse.coo_array(A), symmetry), keep_sparse=True)
    assert np.array_equal(filled_in(table), A)


@pytest.mark.parametrize("symmetry", MATRICES)
def test_a_dense_file_stays_dense_though_it_stores_one_triangle(symmetry):
    A = MATRICES[symmetry]
    table = read(matrix_market(A, symmetry), keep_sparse=True)
    assert table.sparse is None
    assert np.array_equal(table.values, A)


def test_a_coordinate_list_keeps_its_positions():
    table = read(b"1 1 4.5\n2 1 -1.5\n2 2 3.5\n", ReadOptions(coordinates=True), keep_sparse=True)
    assert filled_in(table).tolist() == [[4.5, 0], [-1.5, 3.5]]
