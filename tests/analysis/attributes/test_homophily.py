from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats

import rdpg_core as rd
from rdpg_core.analysis.attributes.columns import in_use, read_attributes
from rdpg_core.analysis.attributes.homophily import Homophily
from rdpg_core.graphs.graph import numbered_graph
from tests.attributed import firm, same, with_columns
from tests.planted import planted, within


def by_office(people):
    return 3.0 ** same(people["office"]) * 1.5 ** same(people["practice"])


def model(graph, columns=None, **options):
    return Homophily(graph, in_use(read_attributes(graph, {}, columns)), **options)


def plain_fit(links, terms, directed):
    """A Poisson regression with a row for each pair and a column for each vertex."""
    n = len(links)
    i, j = np.nonzero(1 - np.eye(n)) if directed else np.triu_indices(n, 1)
    ends = np.eye(n)[i] + np.eye(n)[j]
    activity = np.hstack([np.eye(n)[i], np.eye(n)[j]]) if directed else ends
    y = links[i, j]
    active = activity @ (y @ activity == 0) == 0
    X = np.column_stack([*(term[i, j] for term in terms), activity])[active]
    y, ends, means = y[active], ends[active], y[active] + 0.3
    for _ in range(12):
        inverse = np.linalg.pinv((X.T * means) @ X, 1e-10, hermitian=True)
        slopes = inverse @ X.T @ (means * np.log(means) + y - means)
        means = np.exp(X @ slopes)
    scores = (X @ inverse[:, : len(terms)]) * (y - means)[:, None]
    by_vertex, by_pair = (ends.T @ scores) ** 2, (scores**2).sum(axis=0)
    modelled = np.diag(inverse)[: len(terms)] * min(((y - means) ** 2).sum() / y.sum(), 1)
    errors = np.sqrt(np.max([by_vertex.sum(axis=0) - 0.75 * by_pair, by_pair, modelled], axis=0))
    freedom = by_vertex.sum(axis=0) ** 2 / (by_vertex**2).sum(axis=0)
    slopes = slopes[: len(terms)]
    return np.exp(slopes), np.exp(slopes + stats.t.ppf(0.975, freedom) * errors)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("weighted", [False, True])
def test_ratios_and_intervals_are_those_of_a_dense_fit(directed, weighted):
    graph = firm(60, 8, by_office, 1, directed, weighted)
    people = graph.attributes
    people.loc[:14, "practice"] = None
    table = model(graph).ratios
    gap, age = float(table["compared"][2].split()[2]), people["age"].to_numpy()
    blank = people["practice"].isna().to_numpy()
    terms = [same(people["office"]), same(people["practice"]), -abs(age[:, None] - age) / gap]
    ratios, highs = plain_fit(graph.adjacency.toarray(), [*terms, np.outer(blank, blank)], directed)
    assert np.allclose(table["ratio"], ratios[:3], rtol=2e-3)
    assert np.allclose(table["high"], highs[:3], rtol=2e-3)
    assert ((table["p_value"] < 0.05) == ((table["low"] > 1) | (table["high"] < 1))).all()


@pytest.mark.parametrize(
    ("name", "prototype"),
    [
        ("lazega_partners", {"office": 4.7, "practice": 1.8, "gender": 1.3, "school": 1.0}),
        ("lazega_advice", {"office": 3.6, "practice": 2.8, "gender": 1.3, "law_school": 1.1}),
    ],
)
def test_the_law_firm(shared, name, prototype):
    graph = rd.read_graph(*(shared / f"attributed/{name}.{x}.csv" for x in ("edges", "vertices")))
    columns = [*prototype, *["status"] * ("status" in graph.attributes)]
    table = rd.analyse(graph).homophily(columns)
    assert list(table) == ["attribute", "ratio", "low", "high", "p_value"]
    # Only three of the partners are women, which is too few to tell or to move the other ratios.
    thin = ["gender"] * (name == "lazega_partners")
    assert list(table.attrs["too_little"]) == thin
    terms = [same(graph.attributes[column]) for column in columns if column not in thin]
    plain = plain_fit(graph.adjacency.toarray(), terms, False)[0]
    assert np.allclose(table["ratio"][~table["attribute"].isin(thin)], plain, 2e-3)
    assert table["ratio"].round(1).tolist()[:4] == list(prototype.values())


@pytest.mark.parametrize("directed", [False, True])
def test_a_sample_of_pairs_agrees_with_all_of_them_even_for_a_rare_likeness(directed):
    schools = np.arange(400) % 130
    graph = firm(400, 12, lambda x: by_office(x) * 20.0 ** same(schools), directed=directed)
    graph.attributes["school"] = schools
    exact, sampled = model(graph).ratios, model(graph, sample=20_000).ratios
    assert not exact.equals(sampled)
    assert (abs(np.log(sampled["ratio"] / exact["ratio"])) < np.log(exact.high / exact.ratio)).all()


def test_an_attribute_that_only_goes_with_a_real_one_counts_only_on_its_own():
    graph = firm(300, 16, by_office)
    office = graph.attributes["office"]
    graph.attributes["home"] = office.where(np.arange(300) % 4 > 0, office.to_numpy()[::-1])
    rates = model(graph, ["office", "home"])
    assert rates.ratios["low"][1] < 1 < rates.ratios["high"][1] < rates.alone["low"][1]
    assert "“office” link 3." in rates.sentence
    assert "home" not in rates.sentence


@pytest.mark.parametrize("values", [["a", "b"], [0.5, 1.7, 3.1]])
def test_blanks_that_keep_together_make_no_homophily(values):
    graph = planted(300, within(2, 8), 15)
    noise = pd.Series(np.random.default_rng(0).choice(values, 300))
    graph.attributes["noise"] = noise.where(graph.attributes["block"] == 0)
    (row,) = model(graph, ["noise"]).ratios.itertuples()
    assert row.low < 1 < row.high


def test_a_typing_error_does_not_hide_a_number():
    graph = firm(
        200, 12, lambda x: np.exp(-abs(np.subtract.outer(*[x["age"].to_numpy()] * 2)) / 12)
    )
    before = model(graph, ["age"]).ratios.iloc[0]
    graph.attributes.loc[0, "age"] = 99999
    assert before["compared"] == "equal against 12 apart"
    assert before["low"] < np.e < before["high"]
    assert model(graph, ["age"]).ratios["ratio"][0] == pytest.approx(before["ratio"], 0.05)


@pytest.mark.parametrize("alike", [True, False])
def test_links_that_are_all_alike_or_all_unlike_give_a_finite_and_clear_answer(alike):
    graph = firm(80, 6, lambda people: same(people["practice"]) == alike)
    (row,) = model(graph, ["practice"]).ratios.itertuples()
    assert 10 < row.low < row.high < 1e6 if alike else 1e-6 < row.low < row.high < 0.1


def test_weights_count_as_they_came_in_any_unit():
    graph = firm(60, 400, by_office, weighted=True)
    table = rd.analyse(graph, weights="log").homophily()
    assert table["low"][0] < 3 < table["high"][0] < 3.3
    scaled = model(replace(graph, adjacency=graph.adjacency * 1e-6)).ratios
    assert np.allclose(scaled["high"], table["high"], rtol=1e-3)


def test_negative_weights_are_left_out_aloud():
    graph = firm(40, 30, by_office, weighted=True)
    graph.adjacency.data[graph.adjacency.data == 1] = -1
    assert "negative weights" in " ".join(model(graph).notes)
    with pytest.raises(rd.InputError, match="positive weight"):
        model(replace(graph, adjacency=-abs(graph.adjacency))).side_by_side()


def test_with_two_modes_alike_vertices_share_neighbours():
    graph = planted(90, within(2, 5), 8, two_mode=True)
    block = graph.attributes["block"].where(graph.sides == 0)
    rates = model(replace(graph, attributes=pd.DataFrame({"block": block, "side": graph.sides})))
    ties = graph.adjacency.toarray()[:60]
    (ratio,), _ = plain_fit(ties @ ties.T, [same(block[:60])], False)
    assert rates.ratios["ratio"].tolist() == [pytest.approx(ratio, 2e-3)]
    assert "as many neighbours" in rates.sentence


def test_the_mixing_table_is_links_over_what_activity_gives():
    links = np.array([[0, 1, 1, 0], [1, 0, 0, 0], [1, 0, 0, 1], [0, 0, 1, 0.0]])
    graph = numbered_graph(sparse.csr_array(links), pd.DataFrame({"team": [*"aabb"]}))
    # Degrees multiply to 4 within a team, over both orders, and to 9 across: 26 for 6 links.
    assert np.allclose(
        model(graph).mixing("team"), np.array([[2 / 4, 1 / 9], [1 / 9, 2 / 4]]) * 26 / 6
    )


def test_no_attributes_give_no_rows_and_a_bad_column_says_why():
    found = with_columns(rd.analyse(firm(30, 6, by_office)), name=[f"p{x}" for x in range(30)])
    assert found.homophily().empty
    with pytest.raises(rd.InputError, match="Names or ids"):
        found.homophily(["name"])
    with pytest.raises(rd.InputError, match="Choose from 'name'"):
        found.predict("nmae")


@pytest.mark.parametrize("seed", range(12))
def test_tiny_and_awkward_tables_give_finite_answers(seed):
    rng, n = np.random.default_rng(seed), 5 + seed
    graph = firm(n, 2.5, by_office, seed, directed=seed % 2 == 1, weighted=seed % 3 == 0)
    graph = replace(graph, attributes=graph.attributes.mask(rng.random((n, 3)) < 0.3))
    found = rd.analyse(graph)
    table = found.homophily()
    assert np.isfinite(table.iloc[:, 1:].to_numpy(dtype=float)).all()
    assert len(found.group_names) == found.k
    for name in table["attribute"]:
        found.link_rates().mixing(name)
        assert found.predict(name)["probability"].between(0, 1).all()


def test_where_only_near_values_link_the_ratio_is_over_a_distance_that_links_cover():
    places = np.arange(200) / 7
    rates = np.exp(-3 * abs(places[:, None] - places))
    graph = firm(200, 5, lambda _: rates)
    graph.attributes["place"] = places
    (row,) = model(graph, ["place"]).ratios.itertuples()
    assert row.low < np.exp(3 * float(row.compared.split()[2])) * 1.2
    assert 3 < row.ratio < 1000


def test_links_that_are_all_alike_among_the_known_give_a_bound():
    graph = firm(120, 10, lambda people: same(people["practice"]))
    graph.attributes.loc[50:, "practice"] = None
    rates = model(graph, ["practice"])
    assert "“practice” link at least" in rates.sentence
    assert "not how far" in rates.notes[0]
