import numpy as np
import pandas as pd
import pytest

import rdpg_core as rd
from rdpg_core.analysis.attributes.columns import Attribute, explanatory
from rdpg_core.analysis.attributes.meaning import best_match
from rdpg_core.analysis.report import summary
from rdpg_core.analysis.report.findings_tables import group_table
from tests.attributed import firm, same, with_columns


@pytest.fixture(scope="module")
def found():
    return rd.analyse(firm(240, 20, lambda x: 1 + 30 * (same(x["office"]) & same(x["practice"]))))


def test_a_pair_is_named_together_and_names_each_group(found):
    sentence = "The groups closely match “office” and “practice” taken together."
    assert summary.about_attributes(found)[0] == sentence
    people = found.graph.attributes
    for group, name in enumerate(found.group_names):
        office, practice, _ = people[found.clusters == group].mode().iloc[0]
        assert name == f"{group + 1}: {office}, {practice}"
        assert name.endswith(group_table(found)["group name"][group])


def test_one_attribute_is_enough_where_a_second_adds_nothing(found):
    coded = with_columns(found, dorm=found.clusters + 160, office=found.graph.attributes["office"])
    assert coded.match.names == ("dorm",)
    assert coded.group_names[1] == "2: dorm 161"
    assert coded.with_kinds({"dorm": "aside"}).match.names == ("office",)


def test_noise_accounts_for_nothing_and_names_nothing(found):
    rng = np.random.default_rng(1)  # 0 drew the real attributes
    noise = with_columns(found, **{f"v{x}": rng.integers(2 + x, size=240) for x in range(8)})
    assert summary.about_attributes(noise) == [
        "No attribute accounts for the groups beyond chance."
    ]
    assert noise.group_names == tuple(f"Group {group + 1}" for group in range(found.k))
    assert "group name" not in group_table(noise)
    assert summary.about_attributes(with_columns(found, one=[1] * 240)) == []


def test_the_law_firms_groups_are_office_and_practice(shared):
    files = (shared / f"attributed/lazega_advice.{part}.csv" for part in ("edges", "vertices"))
    found = rd.analyse(rd.read_graph(*files, as_it_is=True))
    assert found.match.names == ("office", "practice")
    assert any(name.endswith("Boston, litigation") for name in found.group_names)


@pytest.mark.parametrize("order", [1, -1])
def test_a_group_keeps_its_name_beside_a_weaker_column_of_the_same_values(found, order):
    office = found.graph.attributes["office"]
    born_in = office.where(np.arange(240) % 3 > 0, office.to_numpy()[::-1])
    columns = dict([("office", office), ("born_in", born_in)][::order])
    assert (
        with_columns(found, **columns).group_names == with_columns(found, office=office).group_names
    )


def test_dates_name_the_groups(found):
    joined = [f"{1960 + 10 * group + row % 5}-06-12" for row, group in enumerate(found.clusters)]
    assert with_columns(found, joined=joined).group_names[1] == "2: joined 1970 to 1974"


def test_another_methods_groups_are_compared_but_explain_nothing(found):
    gephi = with_columns(found, modularity_class=found.clusters)
    (sentence,) = summary.about_attributes(gephi)
    assert gephi.match is None
    assert "“modularity_class” is 1.00" in sentence
    assert "commonest modularity_class" in group_table(gephi)


def test_a_column_can_be_kept_from_explaining_the_groups(found):
    names = [x.name for x in explanatory(found.attributes, found.clusters, excluded=["office"])]
    assert names == ["practice", "age"]


def test_an_association_counts_even_if_its_rand_index_is_below_zero():
    clusters = 1 * (np.arange(600) >= 500)
    values = pd.Series(np.arange(600) % np.where(clusters, 2, 3))
    match = best_match([Attribute("grade", values, "category", "")], clusters)
    assert match.index < 0.05
