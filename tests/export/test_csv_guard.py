import csv
import io

import pandas as pd
import pytest

from rdpg_core.export.tables import to_csv
from rdpg_core.readers.tables.vertex_ids import unguarded

NAMES = ["a;=1+1;", 'b;"=1+1"', "c; @SUM(1)", "d\n=1+1", "e\t+1+1", "=f;-1+1", "g;h"]


@pytest.mark.parametrize("separator", ",;\t")
def test_no_cell_is_a_formula_wherever_the_spreadsheet_splits(separator):
    text = to_csv(pd.DataFrame({"first": NAMES, "x;=1": 0.5, "last": NAMES})).decode()
    rows = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
    cells = [cell.lstrip(' "') for row in rows for cell in row]
    assert not [cell for cell in cells if cell.startswith(tuple("=+-@"))]


def test_the_names_come_back_when_the_file_is_a_vertex_table():
    saved = pd.read_csv(io.BytesIO(to_csv(pd.DataFrame({"id": NAMES}))))
    assert unguarded(saved["id"]).tolist() == NAMES
