import datetime
import io
from fractions import Fraction

import openpyxl
import pandas as pd
import pytest

from gserr.errors import InputError
from gserr.matrices.readers import ReadOptions, read

pytestmark = pytest.mark.usefixtures("in_process")


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def test_a_sheet_with_a_title_labels_and_numbers_as_text():
    day = datetime.date(2024, 1, 2)
    rows = [["Results"], [], [None, "day", 'x "raw"', "y\n(m)"], [None, day, 0.1, "2"]]
    content = workbook(about=[["Some words"]], data=[*rows, [None, day, 3, "1/3"]])
    table = read(content, exact=True)
    assert table.values.tolist() == [[Fraction(1, 10), 2], [3, Fraction(1, 3)]]
    assert table.names == ('x "raw"', "y (m)")
    assert '"about"' in table.notes[0]


def test_what_pandas_writes():
    pd.DataFrame([[1.5, 2], [3, 4]]).to_excel(stream := io.BytesIO())
    assert read(stream.getvalue()).values.tolist() == [[1.5, 2], [3, 4]]


def test_several_sheets():
    content = workbook(one=[[1, 2], [3, 4]], two=[[5.125, "6,5"], [7, 8]])
    with pytest.raises(InputError, match=r'"one" \(2 x 2\), "two" \(2 x 2\).*--variable'):
        read(content)
    options = ReadOptions(variable="two", decimal=",")
    assert read(content, options).values.tolist() == [[5.125, 6.5], [7, 8]]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ([None, 4], "column 1: the cell is empty"),
        (["#DIV/0!", "#N/A"], 'column 1: "#DIV/0!"'),
        (["=A1*2", "=B1*2"], "column 1: the formula has no stored result"),
        ([3, datetime.date(2024, 1, 2)], 'column 2: "2024-01-02"'),
        ([3, True], 'column 2: "True"'),
    ],
)
def test_cells_without_a_number_are_never_dropped(row, message):
    with pytest.raises(InputError, match=f'sheet "data", line 3, {message}'):
        read(workbook(data=[[1, 2], [5, 6], row]))
