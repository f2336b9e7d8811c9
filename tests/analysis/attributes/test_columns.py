from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import rdpg_core as rd
from rdpg_core.analysis.attributes.columns import read_attributes
from tests.attributed import firm, same

N = 300
ROWS = np.arange(N)
RNG = np.random.default_rng(0)
CODES, STEPS, RARE = (RNG.integers(values, size=N) for values in (8, 12, 150))
GRAPH = firm(
    N, 20, lambda _: 4.0 ** same(CODES) * 20.0 ** same(RARE) * 0.7 ** abs(STEPS[:, None] - STEPS)
)


def read(kinds=None, **columns):
    return read_attributes(replace(GRAPH, attributes=pd.DataFrame(columns)), kinds or {})[-1]


@pytest.mark.parametrize(
    ("columns", "kind", "reason"),
    [
        ({"v1": CODES + 160}, "category", "Codes"),
        ({"v1": np.where(ROWS % 5, CODES, np.nan)}, "category", "Codes"),
        ({"v1": RARE * 37}, "category", "Codes"),
        ({"v1": STEPS}, "number", "Near values"),
        ({"v1": RNG.integers(600, size=N)}, "number", "many values"),
        ({"v1": RNG.normal(size=N)}, "number", "fractions"),
        ({"ageYears": CODES}, "number", "heading"),
        ({"zip_code": STEPS}, "category", "heading"),
        ({"v1": ROWS % 2 == 0}, "category", "Not numbers"),
        ({"v1": pd.Timestamp("2020") + pd.to_timedelta(ROWS, "D")}, "number", "fractions"),
        ({"v1": [[row % 3] if row % 2 else 7 for row in ROWS]}, "category", "Not numbers"),
        ({"v1": ROWS + 1}, "aside", "Ids"),
        ({"staff id": ROWS * 91}, "aside", "Ids"),
        ({"v1": [f"p{row}" for row in ROWS]}, "aside", "Names"),
        ({"v1": ["a", " a", "", None] * 75}, "aside", "one value"),
        ({"v1": [None] * N}, "aside", "empty"),
        ({"v1": CODES, "v2": np.array([*"hgfedcba"])[CODES]}, "aside", "repeats “v1”"),
        ({"age": STEPS, "born": 2000 - STEPS}, "aside", "repeats “age”"),
        ({"v1": CODES, "v2": CODES // 2}, "category", ""),
        ({f"v{x}": RNG.random(N) for x in range(21)}, "aside", "first 20"),
    ],
)
def test_the_guess(columns, kind, reason):
    attribute = read(**columns)
    assert attribute.kind == kind
    assert reason in attribute.reason


def test_the_guess_can_be_changed_but_not_to_nonsense():
    assert read({"v1": "number"}, v1=CODES).kind == "number"
    with pytest.raises(rd.InputError, match="holds text"):
        read({"v1": "number"}, v1=["a", "b"] * 150)
    with pytest.raises(rd.InputError, match="must be one of"):
        read({"v1": "colour"}, v1=CODES)


def test_ranges_hold_their_numbers_and_a_lopsided_number_still_has_two():
    codes, ranges = read(age=np.where(ROWS < 290, 50, ROWS - 290)).classes(3)
    assert ranges == ["0 to 9", "50"]
    assert (codes == (ROWS < 290)).all()


def test_caltechs_codes_are_told_from_its_years_without_their_headings(shared):
    graph = rd.read_graph(
        *(shared / f"attributed/caltech_all.{x}.csv" for x in ("edges", "vertices"))
    )
    right = ["number" if name == "year" else "category" for name in graph.attributes]
    for table in (graph.attributes, graph.attributes.set_axis([*"abcdefg"], axis=1)):
        assert [x.kind for x in read_attributes(replace(graph, attributes=table), {})] == right
