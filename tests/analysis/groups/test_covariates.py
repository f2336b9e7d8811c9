"""Groups from links and covariates together."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats

import rdpg_core as rd
from rdpg_core.analysis.agreement import agreement
from rdpg_core.analysis.change.what_if import what_if
from rdpg_core.analysis.drawing.map import map_of
from rdpg_core.analysis.groups import smoothing
from rdpg_core.analysis.groups.covariates import read_covariates
from rdpg_core.analysis.groups.measurements import Measurements
from rdpg_core.analysis.groups.relatedness import links_are_related
from rdpg_core.analysis.groups.words import text_columns
from rdpg_core.analysis.report import findings_tables, summary
from rdpg_core.analysis.report.one_vertex import portrait
from rdpg_core.errors import InputError
from rdpg_core.graphs.edits import AddVertex
from tests.planted import index, planted, within
from tests.worded import WORDS_PER_TOPIC, as_text, blocks_of, having, noisy_numbers, topic_counts

N = 240
WEAK, STRONG = planted(N, within(3, 4), 6), planted(N, within(3, 12), 12)
BLOCKS = blocks_of(WEAK)
COUNTS = topic_counts(BLOCKS, on_topic=0.45)
CLEAR_COUNTS = topic_counts(BLOCKS, on_topic=0.8)


@pytest.fixture(scope="module")
def found():
    return rd.analyse(having(WEAK, text=as_text(COUNTS)), covariates="text")


def without_links_of(graph, rows):
    sources, targets = graph.edges()
    kept = ~(np.isin(sources, rows) | np.isin(targets, rows))
    return graph.with_edges(sources[kept], targets[kept])


def test_words_find_the_blocks_that_weak_links_miss(found):
    assert (found.k, found.block_model) == (3, None)
    assert index(WEAK, found) > 0.8 > 0.5 > index(WEAK, found.links_alone)
    assert "The links agree with “text”, so the groups come from both." in found.notes
    assert found.links_alone.clusters.tolist() == rd.analyse(WEAK).clusters.tolist()


def test_groups_are_named_by_their_own_words_and_never_by_stop_words():
    texts = [f"The {text} of the" + " and" * (row % 7) for row, text in enumerate(as_text(COUNTS))]
    found = rd.analyse(WEAK, 3, covariates=texts)
    assert index(WEAK, found) > 0.8
    for group, name in enumerate(found.group_names):
        topics = {int(word[1:]) // WORDS_PER_TOPIC for word in name[3:].split(", ")}
        assert topics == {np.bincount(BLOCKS[found.clusters == group]).argmax()}


def test_a_matrix_gives_the_same_groups_in_every_form():
    table = pd.DataFrame(COUNTS.toarray(), index=WEAK.names).sample(frac=1, random_state=0)
    forms = COUNTS, sparse.coo_matrix(COUNTS), COUNTS.toarray().astype(int), table
    first, *others = (rd.analyse(WEAK, 3, covariates=form).membership for form in forms)
    assert all(np.array_equal(first, other) for other in others)


@pytest.mark.parametrize("column", ["text", "number"])
def test_the_order_of_the_vertices_does_not_matter(column):
    number = np.where(np.arange(N) % 7, noisy_numbers(BLOCKS, 2, 1)[:, 0], np.nan)
    graph = having(WEAK, text=as_text(COUNTS), number=number)
    order = np.random.default_rng(0).permutation(N)
    own, shuffled = (rd.analyse(x, 3, covariates=column) for x in (graph, graph.subgraph(order)))
    assert own.clusters[order].tolist() == shuffled.clusters.tolist()


@pytest.mark.parametrize(
    ("word", "between"),
    [
        (lambda x: chr(0x4E00 + 2 * x) + chr(0x4E01 + 2 * x), ""),
        (lambda x: chr(0x915 + x // 15) + "ि" + chr(0x915 + x % 15) + "ा", " "),
        (lambda x: f"C++ {x}", "; "),
    ],
    ids=["Chinese", "Hindi", "tags"],
)
def test_any_script_and_tags_are_cut_into_words(word, between):
    graph = having(WEAK, text=as_text(CLEAR_COUNTS, word, between))
    found = rd.analyse(graph, 3, covariates="text")
    assert word(5) in found.covariates.vocabulary
    assert index(WEAK, found) > 0.9
    assert text_columns(graph) == ["text"]


def test_names_and_categories_are_not_offered_as_text():
    names = [f"Ann{row % 20} Lee{row % 31}" for row in range(N)]
    graph = having(WEAK, name=names, city=np.take(["New York", "Rome", None], BLOCKS), no=None)
    pages = [f"https://www.example.org/people/{row}" for row in range(N)]
    assert text_columns(having(graph, page=pages, seen="2020-01-31 12:30:00")) == []


@pytest.mark.parametrize(
    ("cells", "vocabulary"),
    [
        (["C++", "c++", "C++", "New York"], {"C++", "New York"}),
        (["['a b', 'c']", "['c']", "['d', 'a b']"], {"a b", "c", "d"}),
        ([f"#t{x % 3} #t{x % 4} {x}" for x in range(N)], {"t0", "t1", "t2", "t3"}),
        (["我爱足球，你好", "我爱火锅，你好"], {"爱足", "足球", "爱火", "火锅"}),
        (["サッカーの試合です", "レシピの本です"], {"サッカー", "レシピ"}),
    ],
    ids=["category", "printed lists", "hashtags", "Chinese clauses", "katakana"],
)
def test_tags_stay_whole_and_other_text_is_cut(cells, vocabulary):
    found = set(read_covariates(WEAK, np.resize(cells, N)).vocabulary)
    assert {word for word in found if not set(word) & set("の合本")} == vocabulary


@pytest.mark.parametrize(("form", "stray"), [("{}", "about 12"), ("${:,}", "?"), ("{}", "-999999")])
def test_a_stray_word_among_numbers_is_a_blank(form, stray):
    cells = [stray, *(form.format(1000 + 7 * row) for row in range(1, N))]
    read = read_covariates(having(WEAK, pay=cells), "pay")
    assert np.isnan(read.numbers[0, 0]) and read.numbers[1:3, 0].tolist() == [1007, 1014]
    assert stray in read.notes[0]


def test_a_placeholder_is_blank_but_a_common_category_is_not():
    texts = ["No abstract available"] * 60 + as_text(COUNTS[60:])
    read = read_covariates(having(WEAK, text=texts), "text")
    assert read.known.tolist() == [False] * 60 + [True] * (N - 60)
    assert read.notes == (
        "Column “text”: Took 60 cells that say “No abstract available” as blank.",
    )
    assert read_covariates(WEAK, ["usa"] * 150 + [f"c{x % 30}" for x in range(90)]).known.all()


def test_a_few_huge_weights_do_not_hide_that_the_links_are_related():
    upper = sparse.triu(STRONG.adjacency, format="csr")
    upper.data[:3] = 1e6
    graph = replace(STRONG, adjacency=sparse.csr_array(upper + upper.T))
    assert links_are_related(graph, noisy_numbers(BLOCKS, 4, 3))


@pytest.mark.parametrize("kind", ["words", "numbers"])
def test_links_or_covariates_alone_place_a_vertex(kind):
    known = CLEAR_COUNTS.toarray() if kind == "words" else noisy_numbers(BLOCKS, 6, 3)
    known[9:21] = np.nan
    found = rd.analyse(without_links_of(STRONG, np.arange(10)), 3, covariates=known)
    assert np.flatnonzero(found.clusters < 0).tolist() == [9]
    assert agreement(np.delete(BLOCKS[:30], 9), np.delete(found.clusters[:30], 9)).adjusted > 0.85
    assert portrait(found, 0).missing.empty
    assert len(found.missing_links()) == len(findings_tables.surprising_pairs(found, 20)) == 20
    assert np.isfinite(map_of(found).points).all()


@pytest.mark.parametrize(
    ("values", "said"),
    [
        ([None] * N, "empty, constant"),
        (["the same words"] * N, "empty, constant"),
        ([f"id{row}" for row in range(N)], "never repeat"),
        ([*as_text(CLEAR_COUNTS[:6]), *[None] * (N - 6)], "most of the linked vertices"),
        (np.ones((N, 30)), "empty, constant"),
        (sparse.csr_array((N, 500)), "empty, constant"),
        (np.random.default_rng(0).standard_normal((N, 3)), "unrelated"),
        (np.random.default_rng(0).choice(["f", "m"], N), "unrelated"),
        (topic_counts(BLOCKS, on_topic=0), "unrelated"),
    ],
)
def test_useless_covariates_leave_the_links_groups_and_say_so(values, said):
    found = rd.analyse(STRONG, 3, covariates=values)
    assert said in found.early_warnings[0] and "links alone" in found.early_warnings[0]
    assert found.clusters.tolist() == rd.analyse(STRONG, 3).clusters.tolist()


def test_text_that_the_links_do_not_follow_is_used_alone_with_a_warning():
    order = np.random.default_rng(0).permutation(N)
    found = rd.analyse(STRONG, covariates=CLEAR_COUNTS[order])
    assert found.link_weight == 0 and "unrelated" in found.warnings[0]
    assert "add nothing" in found.covariate_notes[0]
    assert agreement(BLOCKS[order], found.clusters).adjusted > 0.9


def test_an_unused_column_is_named_and_numbers_join_the_text():
    graph = having(WEAK, text=as_text(COUNTS), blank=None, age=noisy_numbers(BLOCKS, 2, 1)[:, 0])
    found = rd.analyse(graph, 3, covariates=["text", "blank", "age"])
    assert "“blank”" in found.early_warnings[0] and "“text” and “age”" in found.covariate_notes[0]
    assert index(WEAK, found) > 0.8


@pytest.mark.parametrize(
    ("given", "said"),
    [
        (np.ones((N - 1, 2)), "239 rows, but the graph has 240 vertices"),
        (COUNTS[:7], "7 rows, but the graph has 240 vertices"),
        (as_text(COUNTS[1:]), "239 rows, but the graph has 240 vertices"),
        (pd.Series(BLOCKS, ["x", *WEAK.names[1:]]), "names of vertices, but lacks '0'"),
        ("txet", "no column 'txet'.*Choose from 'block'"),
        (3, "must be a column's name"),
        (np.ones((N, 2, 2)), "must be a column's name"),
    ],
)
def test_a_slip_is_an_error_that_names_it(given, said):
    with pytest.raises(InputError, match=said):
        rd.analyse(WEAK, covariates=given)


def test_a_covariate_neither_explains_the_groups_nor_predicts_itself():
    noise = np.random.default_rng(1).integers(2, size=N)
    graph = having(STRONG, team=np.take(["red", "green", "blue"], BLOCKS), noise=noise)
    found = rd.analyse(graph.subgraph(np.arange(N)), 3, covariates=["team", "noise"])
    assert found.match.names == ("block",)
    assert "found without “block”" in summary.about_attributes(found)[1]
    assert sorted(name[3:] for name in found.group_names) == ["blue", "green", "red"]
    assert found.prediction("noise").accuracy < 0.6


def test_covariates_help_to_fill_in_blanks(found):
    alone = found.links_alone.prediction("block").accuracy
    both = found.prediction("block")
    assert both.accuracy > alone + 0.1 and "the network with “text” gets" in both.sentence


def test_what_if_keeps_the_covariates(found):
    change = what_if(found, AddVertex("new", ("0", "3", "6")).apply(found.graph))
    assert change.after.uses_covariates and change.leaves.mean() < 0.05


def test_numbers_and_links_each_supply_half_of_the_answer():
    graph = planted(N, np.kron(within(2, 10), np.ones((2, 2))), 12)
    found = rd.analyse(graph, covariates=noisy_numbers(blocks_of(graph) % 2, 5, 2))
    assert found.k == 4 and index(graph, found) > 0.85


def test_more_numbers_than_vertices_are_reduced():
    found = rd.analyse(WEAK, 3, covariates=noisy_numbers(BLOCKS, 7, 300))
    assert index(WEAK, found) > 0.9


@pytest.mark.parametrize("kind", [{"directed": True}, {"two_mode": True}])
@pytest.mark.parametrize("known", [CLEAR_COUNTS, noisy_numbers(BLOCKS, 4, 3)])
def test_every_kind_of_graph_takes_covariates(kind, known):
    graph = planted(N, within(3, 6), 8, **kind)
    assert index(graph, rd.analyse(graph, 3, covariates=known)) > 0.85


@pytest.mark.parametrize("graph", [nx.path_graph(2), nx.star_graph(4), nx.complete_graph(6)])
def test_tiny_graphs_get_finite_answers(graph):
    rng = np.random.default_rng(0)
    for known in (rng.random((len(graph), 200)) < 0.4, rng.standard_normal(len(graph))):
        for k in (None, 2):
            assert np.isfinite(rd.analyse(graph, k, covariates=known).membership).all()


def test_smoothing_approaches_personalised_pagerank():
    links, points = smoothing.normalised_links(WEAK), noisy_numbers(BLOCKS, 1, 3).astype("f")
    looped = WEAK.adjacency.toarray() + np.eye(N)
    plain = looped / np.sqrt(np.outer(looped.sum(axis=1), looped.sum(axis=1)))
    exact = np.linalg.solve(np.eye(N) - 0.5 * plain, 0.5 * points)
    assert smoothing.smooth(links, points, 0.5) == pytest.approx(exact, abs=1e-3)


def test_the_numbers_evidence_is_the_normal_log_likelihood_ratio():
    numbers = Measurements.of(read_covariates(WEAK, noisy_numbers(BLOCKS, 2, 3)), (0,))
    points = numbers.whitened.astype(float)
    residuals = points - pd.DataFrame(points).groupby(BLOCKS).transform("mean").to_numpy()
    within_, overall = (
        stats.multivariate_normal(cov=x.T @ x / N).logpdf(x).sum() for x in (residuals, points)
    )
    evidence = numbers.evidence(np.eye(3, dtype="f")[BLOCKS])[np.arange(N), BLOCKS]
    assert evidence.sum() == pytest.approx(within_ - overall, rel=0.01)
