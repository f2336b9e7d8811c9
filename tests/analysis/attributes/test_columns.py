from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import rdpg_core as rd
from rdpg_core.analysis.attributes.columns import read_attributes
from rdpg_core.graphs.labels import label_columns, labels_of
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
        ({"v1": pd.Timestamp("2020") + pd.to_timedelta(ROWS, "D")}, "number", "Dates"),
        ({"v1": [[row % 3] if row % 2 else 7 for row in ROWS]}, "category", "Codes"),
        ({"v1": [f"set-{code + 1:02}" for code in CODES]}, "category", "Not numbers"),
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


def test_six_ordered_values_are_a_number_though_a_shuffle_may_draw_their_order():
    grades = ROWS % 6
    graph = firm(N, 12, lambda _: 0.4 ** abs(grades[:, None] - grades))
    assert (
        read_attributes(replace(graph, attributes=pd.DataFrame({"v1": grades})), {})[0].kind
        == "number"
    )


AGES = (20 + ROWS % 45).astype(object)


def with_cells(column, *cells):
    return np.array([*cells, *column[len(cells) :]], dtype=object)


@pytest.mark.parametrize(
    ("values", "blanks", "note"),
    [
        (with_cells(AGES, "about 30"), 1, "“about 30”"),
        (np.where(ROWS % 2, AGES, "unknown"), 150, "150 cells"),
        (with_cells([f"{age} years" for age in AGES], "?"), 1, "“?”"),
        (with_cells([f"{age},500.5" for age in AGES], "ask"), 1, "“ask”"),
        (with_cells(AGES, 9999, 9999, 9998), 3, "9998 and 9999"),
        (with_cells(AGES, -1), 1, "-1"),
        (with_cells(AGES, -9, -8, 888), 3, "-9, -8 and 888"),
        (with_cells([f"{age}k" for age in AGES], "45000"), 1, "“45000”"),
        (with_cells([f"{1950 + age}-03-01" for age in AGES], "1900-01-01"), 1, "1900-01-01"),
        (with_cells(AGES + 1950, 0), 1, "Took 0"),
        (with_cells(AGES, np.inf), 1, "“inf”"),
        (with_cells(AGES, 99, 5000), 0, ""),
        (with_cells([f"{1 + age % 28}/03/{1950 + age}" for age in AGES], "soon"), 1, "“soon”"),
        (with_cells([f"{1950 + age}-03-01" for age in AGES], "9999-12-31"), 1, "9999"),
    ],
)
def test_a_stray_word_or_a_code_becomes_a_blank_with_a_note(values, blanks, note):
    attribute = read(age=values)
    assert (attribute.kind, (~attribute.known).sum()) == ("number", blanks)
    assert note in attribute.reason
    assert len(attribute.notes) == bool(blanks)


@pytest.mark.parametrize(
    "values",
    [
        ["1", "2", "3", "4", "5", "Staff"],
        ["02134", "02135"],
        ["1.1", "1.10"],
        [-1, 0, 1],
        ["1 12", "11 2"],
    ],
)
def test_codes_that_look_like_dirty_numbers_are_kept(values):
    attribute = read(v1=np.resize(np.array(values, dtype=object), N))
    assert attribute.known.all()
    assert attribute.values.nunique() == len(values)


def test_a_word_for_no_answer_is_no_category():
    values = np.resize(["Oslo", "none", "NA", "unknown", "N/A", "?"], N)
    attribute = read(v1=values)
    assert set(attribute.values.dropna()) == {"Oslo", "none", "NA"}
    assert "“?”, “N/A” and “unknown” to mean “not known”, in 150 cells" in attribute.reason
    assert read({"v1": "category"}, v1=values).known.all()


def test_labels_are_spelt_as_the_attributes_are():
    teams = pd.DataFrame({"team": np.resize(["a", "a", "A ", "b", "b", "b\u200b"], N)})
    graph = replace(GRAPH, attributes=teams)
    assert labels_of(graph, "team").tolist() == read(**teams).values.tolist() == [*"aaabbb"] * 50


def test_real_places_are_no_layout():
    assert read(x=RNG.uniform(-124, -67, N), y=RNG.uniform(25, 49, N)).kind == "number"
    assert read(x=RNG.uniform(40, 900, N), y=RNG.uniform(-300, 200, N)).kind == "aside"


def test_calling_a_column_a_category_keeps_its_codes():
    assert read({"v1": "category"}, v1=with_cells(CODES, 999)).known.all()


@pytest.mark.parametrize("dtype", [object, "category"])
def test_spellings_that_differ_in_case_or_spaces_are_merged(dtype):
    cities = pd.Series(["New York", "new  york", "NewYork", "New York ", "Lima"] * 60, dtype=dtype)
    attribute = read(city=cities)
    assert set(attribute.values) == {"New York", "Lima"}
    assert "Merged" in attribute.reason


@pytest.mark.parametrize("write", [";".join, " | ".join, ", ".join, "/".join, "\n".join, list, str])
def test_several_values_in_a_cell_are_alike_if_they_share_one(write):
    rng = np.random.default_rng(0)
    lists = [rng.choice([*"abcdefgh"], 1 + row % 3, replace=False).tolist() for row in ROWS]
    attribute, others = read(v1=[write(each) for each in lists]), rng.permutation(N)
    shared = [bool({*lists[i]} & {*lists[j]}) for i, j in zip(ROWS, others, strict=True)]
    assert attribute.kind == "category"
    assert attribute.alike(ROWS, others).tolist() == shared


@pytest.mark.parametrize(
    "cells",
    [
        ["Boston, MA", "Salem, MA", "Salem, OR", "Lima"],
        ["Europe/Paris", "Europe/Oslo", "Asia/Tokyo"],
        [f"We study case {x} at some length; and then we go on to say more of it" for x in ROWS],
    ],
)
def test_a_place_or_a_sentence_is_no_list(cells):
    assert not read(v1=np.resize(cells, N)).is_list


@pytest.mark.parametrize(
    "values",
    [
        42.36 + RNG.random(N) / 1e4,
        1e15 + 10.0 * STEPS + ROWS / 2,
        1000 + RNG.random(N),
        pd.Timestamp("2020") + pd.to_timedelta(ROWS, "s"),
    ],
)
def test_ranges_get_labels_that_differ(values):
    labels = read({"v1": "number"}, v1=values).classes(5)[1]
    assert len({*labels}) == 5
    assert all(" to " in label for label in labels)


def test_columns_made_from_the_links_are_set_aside_unless_they_are_asked_for():
    made = {
        "Degree": GRAPH.degrees / (N - 1),
        "size": 4 + np.sqrt(GRAPH.degrees),
        "betweenesscentrality": RNG.random(N),
        "pageranks": RNG.random(N),
        "x": RNG.normal(size=N),
        "y": RNG.normal(size=N),
        "modularity_class": CODES,
    }
    own = {"highest degree": ROWS % 3, "team": CODES, "income": GRAPH.degrees + 9 * RNG.random(N)}
    graph = replace(GRAPH, attributes=pd.DataFrame(made | own))
    aside = {x.name: x.reason for x in read_attributes(graph, {}) if x.kind == "aside"}
    assert list(aside) == list(made)
    assert all(reason.startswith("Made from the links") for reason in aside.values())
    assert read_attributes(graph, {}, ["Degree"])[0].kind == "number"
    assert read_attributes(graph, {"x": "number"})[4].kind == "number"
    assert label_columns(graph.attributes[["Degree", "modularity_class"]]) == ["modularity_class"]
