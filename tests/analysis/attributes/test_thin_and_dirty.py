"""No absurd claim, whatever the columns hold."""

import re
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import rdpg_core as rd
from rdpg_core.analysis.attributes.columns import (
    cleaning_notes,
    in_use,
    kinds_table,
    read_attributes,
)
from rdpg_core.analysis.attributes.homophily import Homophily
from rdpg_core.analysis.report import summary
from rdpg_core.analysis.report.findings_tables import group_table
from rdpg_core.cli import main
from rdpg_core.export.findings import attribute_sections
from tests.attributed import firm, known_for, same, with_columns
from tests.planted import planted, within


def by_office(people):
    return 6.0 ** same(people["office"])


def in_pieces():
    parts = [nx.gnm_random_graph(25, 70, seed) for seed in (1, 2)]
    return nx.disjoint_union_all([*parts, nx.path_graph(2), nx.empty_graph(3)])


NETWORKS = {
    "karate": lambda: rd.load_example("karate"),
    "florentine": lambda: rd.load_example("florentine"),
    "miserables": nx.les_miserables_graph,
    "southern women": nx.davis_southern_women_graph,
    "firm": lambda: firm(90, 8, by_office),
    "directed": lambda: firm(50, 6, by_office, directed=True),
    "dense table": lambda: firm(30, 90, by_office, weighted=True),
    "two modes": lambda: planted(60, within(2, 5), 6, two_mode=True),
    "tree": lambda: nx.balanced_tree(3, 3),
    "pieces": in_pieces,
}


def random_column(n, rng):
    """Mostly blank, nearly constant, heavy-tailed or dirty; and sometimes several of those."""
    days = pd.Timestamp("1999") + pd.to_timedelta(
        rng.integers(10 ** rng.integers(1, 5), size=n), "D"
    )
    makers = [
        lambda: rng.choice([*"abcdef"][: rng.integers(2, 7)], n),
        lambda: np.where(rng.permutation(n) < rng.integers(1, 5), "rare", "usual"),
        lambda: np.where(rng.permutation(n) < rng.integers(1, 5), rng.random(n), 7.0),
        lambda: rng.standard_cauchy(n) ** 3 * 10.0 ** rng.integers(-9, 9),
        lambda: rng.zipf(1.5, n),
        lambda: 42.36 + rng.random(n) / 1e5,
        lambda: rng.choice(["Oslo", "oslo ", "OSLO", "Lima", " lima", "", "<b>"], n),
        lambda: [";".join(rng.choice([*"vwxyz"], rng.integers(4))) for _ in range(n)],
        lambda: days.strftime(["%Y-%m-%d", "%d/%m/%Y"][rng.integers(2)]),
    ]
    column = pd.Series(makers[rng.integers(len(makers))](), dtype=object)
    if rng.random() < 0.4:
        strays = [9999, -1, "about 12", "n/a", "?", np.inf, True]
        for row in rng.integers(n, size=rng.integers(1, 4)):
            column[row] = strays[rng.integers(len(strays))]
    return known_for(column, rng.choice([0, 1, 2, 4, 6, 12, n // 2, n, n, n]), rng)


def check_sentence(sentence, graph):
    assert sentence.isprintable()
    assert not re.search(r"\b(nan|inf|None|NaT)\b|<NA>", re.sub("“.*?”", "", sentence)), sentence
    assert not re.search(r"e[+-]\d+ times", sentence)
    limits = {"vertices": graph.n_vertices, "known": graph.n_vertices, "links": graph.n_pairs}
    for number, noun in re.findall(r"(\d[\d,]*) (vertices|known|links)", sentence):
        assert int(number.replace(",", "")) <= limits[noun], sentence
    assert all(int(share) <= 100 for share in re.findall(r"(\d+)%", sentence))
    assert all(int(x) == graph.n_components for x in re.findall(r"(\d+) pieces", sentence))
    for linked, pairs in re.findall(r"(\d+) of (\d+) pairs have", sentence):
        assert (int(linked), int(pairs)) == (graph.n_edges, graph.n_pairs)


@pytest.mark.parametrize(("seed", "network"), list(enumerate(NETWORKS)))
def test_every_sentence_and_table_is_finite_and_agrees_with_the_graph(seed, network, rounds=2):
    plain, rng = rd.analyse(NETWORKS[network]()), np.random.default_rng(seed)
    for _ in range(rounds):
        noise = {f"v{x}": random_column(plain.graph.n_vertices, rng) for x in range(5)}
        found = with_columns(plain, **plain.graph.attributes, **noise)
        graph, rates, used = found.graph, found.link_rates(), in_use(found.attributes)
        sentences = [summary.headline(found), *summary.about_groups(found), *found.remarks]
        sentences += [*summary.about_attributes(found), *found.group_names, rates.sentence]
        sentences += [*rates.notes, *cleaning_notes(found.attributes)]

        table = rates.side_by_side()
        assert {*table["attribute"]} ^ {*rates.too_little} == {each.name for each in used}
        figures = table[["low", "ratio", "high", "on its own"]].to_numpy()
        assert ((figures > 1e-7) & (figures < 1e7)).all(), table
        assert (np.diff(figures[:, :3]) >= 0).all()
        assert table["p_value"].between(0, 1).all()

        groups, kinds = group_table(found), kinds_table(found.attributes)
        assert groups["vertices"].sum() == len(found.placed)
        assert np.isfinite(groups.select_dtypes("number").to_numpy(dtype=float)).all()
        assert (kinds["blanks"] >= graph.attributes.isna().sum().to_numpy()).all()
        sentences += [*kinds["why"], *groups.filter(like="commonest").to_numpy().ravel()]
        for each in used:
            mixing, known = rates.mixing(each.name), each.known
            assert mixing.index.is_unique
            assert not np.isinf(mixing.to_numpy()).any()
            claim = re.search(r"known for (\d+)", rates.too_little.get(each.name, ""))
            assert not claim or int(claim[1]) == known.sum()
        for each in used[-1:]:
            prediction = found.prediction(each.name)
            assert prediction.table["probability"].between(0, 1).all()
            assert prediction.table["predicted"].notna().all()
            assert (prediction.table["known"].notna() == each.known).all()
            sentences.append(prediction.sentence)
        for sentence in sentences:
            check_sentence(sentence, graph)


@pytest.fixture(scope="module")
def town():
    return rd.analyse(firm(120, 10, by_office))


@pytest.mark.parametrize(
    "injury",
    [
        ["knee", "wrist"] * 2 + [None] * 116,
        [1.5, 2.5, 9.0, 4.0, 7.0, 3.0] + [None] * 114,
        ["knee"] + ["none"] * 119,
        ["knee"] * 2 + ["none"] * 118,
    ],
)
def test_a_thin_column_is_no_finding_and_moves_no_other(town, injury):
    office = town.graph.attributes["office"]
    found = with_columns(town, office=office, injury=injury)
    table = found.homophily()
    pd.testing.assert_frame_equal(table, with_columns(town, office=office).homophily())
    assert (found.homophily(["office", "injury"])["p_value"][1:] > 0.05).all()
    assert list(table.attrs["too_little"]) == ["injury"]
    assert found.link_rates().sentence.endswith("There is too little to tell about “injury”.")


def rates_of(graph, **columns):
    graph = replace(graph, attributes=pd.DataFrame(columns))
    return Homophily(graph, in_use(read_attributes(graph, {})))


def test_people_who_were_named_but_not_asked_do_not_spoil_the_ratios():
    graph, asked = firm(90, 10, by_office, directed=True), np.arange(90) < 60
    graph = replace(graph, adjacency=sparse.csr_array(graph.adjacency.toarray() * asked[:, None]))
    (row,) = rates_of(graph, office=graph.attributes["office"].where(asked)).ratios.itertuples()
    assert 3 < row.low < 6 < row.high


def test_a_ratio_that_is_only_a_bound_says_so_in_its_row():
    graph = firm(60, 8, lambda people: 1.0 * same(people["office"]))
    rates = rates_of(graph, office=graph.attributes["office"])
    bound = re.search(r"at least [\d,]+", rates.sentence)[0]
    assert rates.ratios["compared"][0].endswith(bound)
    assert bound in rates.plot().layout.yaxis.ticktext[0]


def test_a_ratio_that_the_other_attributes_reverse_is_said_to_be():
    desks = np.arange(120) // 10
    graph = firm(120, 12, lambda _: 30.0 ** same(desks // 3) * 0.5 ** same(desks))
    sentence = rates_of(graph, floor=desks // 3, team=desks).sentence
    assert "Differing in “team” goes with more links. On its own, being alike in" in sentence


def test_a_thin_column_alone_says_so_everywhere(town):
    found = with_columns(town, injury=["knee", "wrist"] * 2 + [None] * 116)
    (report,) = (
        part
        for part in attribute_sections(found, None)["Who links to whom"]
        if isinstance(part, str)
    )
    for sentence in (report, *summary.about_attributes(found), found.prediction("injury").sentence):
        assert sentence.startswith("There is too little to tell")
    assert group_table(found).filter(like="commonest").empty
    assert all(
        re.search("of . known|^$", x) for x in group_table(found, "injury")["commonest injury"]
    )


def test_thin_cells_are_drawn_in_brackets_and_results_show_themselves(town):
    office = town.graph.attributes["office"]
    found = with_columns(town, office=office.mask(office.index < 2, "<Rome>"))
    rates, prediction = found.link_rates(), found.prediction("office")
    cells = rates.plot("office").data[1].text
    assert [cell.startswith("(") for cell in cells[:6:5]] == [True, False]
    assert rates.plot().data[0].x[0] == rates.ratios["ratio"][0]
    assert np.sum(prediction.plot().data[0].customdata) == 120
    assert "times as often" in rates._repr_html_()
    assert "<Rome>" not in prediction._repr_html_()


def test_of_two_columns_that_nearly_coincide_the_first_keeps_its_ratio(town):
    office = town.graph.attributes["office"]
    quietest = np.argsort(town.graph.degrees + 99 * (town.graph.degrees == 0))[0]
    site = office.mask(office.index == quietest, "Rome")
    rates = with_columns(town, office=office, site=site).link_rates()
    assert rates.ratios["attribute"].tolist() == ["office"]
    assert "other attributes" in rates.too_little["site"]


def test_the_command_gives_names_and_advice_that_it_can_follow(tmp_path, capsys):
    source = nx.karate_club_graph()
    nx.set_node_attributes(source, {v: f"Member {chr(65 + v)}x{v}" for v in source}, "name")
    nx.set_node_attributes(
        source, {v: ["knee", "KNEE", "wrist"][v % 3] for v in range(4)}, "injury"
    )
    nx.set_node_attributes(source, dict(source.degree), "degree")
    nx.write_graphml(source, path := tmp_path / "club.graphml")
    flags = ["--verbose", "--start", "regularised", "--kind", "club=aside"]
    assert main(["analyse", str(path), *flags]) == 0
    said = capsys.readouterr().err
    assert said.partition("likeliest missing links:")[2].count("Member ") == 20
    for words in (
        "embedding: regularised",
        "too little to tell about “injury”",
        "Merged",
        "“degree”. Made from",
    ):
        assert words in said


def test_where_the_model_does_not_suit_no_link_is_listed(tmp_path, capsys):
    nx.write_edgelist(nx.balanced_tree(3, 3), path := tmp_path / "tree.txt", data=False)
    assert rd.analyse(rd.read_graph(path)).missing_links().empty
    assert main(["analyse", str(path), "--verbose"]) == 0
    assert summary.NO_LINKS_LISTED in capsys.readouterr().err


def test_an_axis_on_a_few_vertices_promises_no_other_axis_at_d_1():
    source = nx.gnm_random_graph(200, 600, 0)
    nx.set_edge_attributes(source, 1, "weight")
    source.add_edge(200, 201, weight=1e4)
    graph = replace(
        rd.as_graph(source), weighted=True, adjacency=nx.to_scipy_sparse_array(source, dtype=float)
    )
    notes = " ".join(rd.estimate(graph, 1, "ase", start="regularised").notes)
    assert "Axis 1 sits" in notes
    assert "other axes" not in notes
