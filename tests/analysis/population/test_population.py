import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import rdpg_core as rd
from rdpg_core.analysis.change.unfolding import Unfolding
from rdpg_core.analysis.population.inference import Design
from rdpg_core.estimators.starts.spectral import embed
from rdpg_core.parallel import threads
from tests.populations import MOVED, N, real_study, study

MATRICES, SUBJECTS = study()
GRAPHS = [rd.as_graph(matrix, weighted=True) for matrix in MATRICES]


@pytest.fixture(scope="module")
def many():
    return rd.compare_population(GRAPHS, SUBJECTS)


def effect(result, attribute):
    return result.effects.set_index("attribute").loc[attribute]


def design(values, subjects=None, is_numeric=False):
    rows = np.arange(len(values))
    return Design(
        rows, np.array(values), is_numeric, rows % 2, rows if subjects is None else subjects
    )


def test_a_planted_effect_is_found_at_its_vertices_and_another_attribute_is_not(many):
    assert list(many.effects)[:4] == ["attribute", "share", "p_value", "accuracy"]
    assert many.attributes == ("strain", "sex")
    assert effect(many, "strain")[["p_value", "accuracy", "guessing"]].tolist() == [0.001, 1, 0.5]
    assert effect(many, "sex")["p_value"] > 0.05
    assert set(many.vertices("strain").index[:2]) == set(MOVED)
    assert (many.vertices("strain")["q_value"][:2] <= 0.05).all()
    assert (many.vertices("sex")["q_value"] > 0.05).all()
    assert many.sentence.startswith("These 16 networks differ in structure by “strain”")
    assert many.labels == tuple(SUBJECTS["participant_id"]) and many.unusual == ()


def test_shares_are_those_of_least_squares():
    age = np.random.default_rng(0).normal(size=16)
    result = rd.compare_population(GRAPHS, SUBJECTS.assign(age=age))
    centred = result.positions - result.positions.mean(axis=0)
    for name, column in {"age": age, "strain": SUBJECTS["strain"] == "wild"}.items():
        X = np.column_stack([np.ones(16), column])
        fitted = np.einsum("st,tnd->snd", X @ np.linalg.pinv(X), centred)
        assert effect(result, name)["share"] == pytest.approx(
            (fitted**2).sum() / (centred**2).sum()
        )
        by_vertex = (fitted**2).sum(axis=(0, 2)) / (centred**2).sum(axis=(0, 2))
        assert result.vertices(name).sort_index()["share"].to_numpy() == pytest.approx(by_vertex)


def test_the_p_value_is_that_of_every_possible_deal():
    points, labels = np.random.default_rng(1).normal(size=(8, 3)), [0, 0, 0, 1, 1, 1, 1, 1]

    def within(first):
        groups = points[list(first)], np.delete(points, first, axis=0)
        return sum(len(group) * group.var(axis=0, ddof=1).sum() for group in groups)

    deals = np.array([within(first) for first in itertools.combinations(range(8), 3)])
    found = design(labels).test(points[:, None], seed=0).p_values[0]
    assert found == pytest.approx((deals <= deals[0]).mean(), abs=0.04)


def test_one_vertex_among_many_can_pass_the_correction():
    features, labels = np.random.default_rng(0).normal(size=(30, 300, 2)), np.arange(30) % 2
    features[:, 7] += 4 * labels[:, None]
    assert design(labels).test(features, seed=0).p_values[7] <= 0.05 / 300


def test_the_stack_is_embedded_as_its_two_mode_graph_would_be():
    unfolding = Unfolding.of(GRAPHS[:3], 2, np.ones(3))
    ours = np.vstack([unfolding.mean(slice(t, t + 1)) for t in range(3)]) / 3**0.25
    plain = embed(unfolding.stacks[0].graph, 2, "regularised").positions[: 3 * N]
    assert ours @ ours.T == pytest.approx(plain @ plain.T)


def test_total_weight_is_reported_apart_from_structure(many):
    heavier = MATRICES * np.where(SUBJECTS["sex"] == "m", 50, 1)[:, None, None]
    result = rd.compare_population(heavier, SUBJECTS)
    assert result.effects["share"].to_numpy() == pytest.approx(many.effects["share"].to_numpy())
    assert effect(result, "sex")["weight_p_value"] == 0.001
    assert "total weight differs by “sex”" in result.sentence


def test_a_small_group_of_sparser_networks_differs_in_weight_alone():
    rng, is_sparse = np.random.default_rng(0), np.arange(20) < 5
    chances = np.where(np.add.outer(np.arange(80), np.arange(80)) % 2, 0.1, 0.4)
    p_values = []
    for _ in range(5):
        upper = np.triu(rng.random((20, 80, 80)) < chances * (1 - is_sparse / 2)[:, None, None], 1)
        graphs = [rd.as_graph(matrix) for matrix in upper]
        found = effect(rd.compare_population(graphs, pd.DataFrame({"ill": is_sparse})), "ill")
        assert found["weight_p_value"] < 0.01
        p_values.append(found["p_value"])
    assert np.median(p_values) > 0.1


def test_repeated_measurements_are_not_counted_as_more_subjects():
    matrices, subjects = study(12, moved=())
    rows = np.repeat(np.arange(12), 4)
    graphs = [rd.as_graph(matrix, weighted=True) for matrix in matrices]
    scans = [graphs[row] for row in rows], subjects.iloc[rows]
    naive, careful = (rd.compare_population(*scans, repeats=x) for x in (None, "participant_id"))
    assert effect(naive, "sex")["p_value"] < 0.01 and effect(naive, "sex")["accuracy"] > 0.9
    assert any("“participant_id” repeat" in note for note in naive.warnings)
    assert effect(careful, "sex")["p_value"] > 0.05 and effect(careful, "sex")["accuracy"] < 0.75


def test_values_that_vary_within_a_subject_are_shuffled_within_it():
    values, subjects = [0, 5, 1, 6, 2, 7], np.array([0, 1, 0, 1, 0, 1])
    dealt = design(values, subjects, True).shuffled(200, np.random.default_rng(0))
    assert (np.sort(dealt[:, ::2]) == [0, 1, 2]).all() and len(np.unique(dealt, axis=0)) > 30


def test_too_few_subjects_or_no_effect_is_said_first():
    assert rd.compare_population(GRAPHS[:6], SUBJECTS[:6][["strain"]]).sentence.startswith(
        "There are too few subjects to test “strain”"
    )
    assert "no clear effect of “sex”" in rd.compare_population(GRAPHS, SUBJECTS[["sex"]]).sentence
    assert rd.compare_population(GRAPHS[:3]).sentence.startswith("Nothing is tested")
    same = rd.compare_population([k * MATRICES[0] for k in (1, 2, 3, 1)], SUBJECTS[:4])
    assert same.sentence == "These 4 networks all have the same structure."
    assert (same.vertices("sex")[["share", "p_value"]] == [0, 1]).all(axis=None)


def test_networks_that_differ_only_in_scale_are_said_to():
    scaled = [MATRICES[0] * (1 + 9 * (k % 2)) for k in range(16)]
    assert rd.compare_population(scaled, SUBJECTS).sentence == (
        "These 16 networks all have the same structure. Apart from structure, total weight differs "
        "by “strain”."
    )


def test_a_scrambled_network_is_marked_as_unusual():
    order = np.random.default_rng(0).permutation(N)
    result = rd.compare_population([*GRAPHS[1:], MATRICES[0][order][:, order]])
    assert result.unusual == ("16",) and "unlike all the others: 16" in result.sentence
    assert "Unusual" in [trace.name for trace in result.plot().data]


def test_neither_the_order_of_vertices_nor_the_threads_matter(many):
    rng = np.random.default_rng(0)
    with threads(1):
        result = rd.compare_population([g.subgraph(rng.permutation(N)) for g in GRAPHS], SUBJECTS)
    pd.testing.assert_frame_equal(result.effects, many.effects)


def test_missing_vertices_and_useless_networks_are_named():
    apart = rd.as_graph(pd.DataFrame({"from": ["x", "y"], "to": ["y", "z"]}))
    graphs = [GRAPHS[0].subgraph(np.arange(2, N)), np.zeros((N, N)), apart, *GRAPHS[3:]]
    result = rd.compare_population(graphs, SUBJECTS)
    assert result.missing.to_numpy().tolist() == [["sub-01", "0"], ["sub-01", "1"]]
    assert result.subjects["participant_id"].tolist() == list(result.labels)
    notes = " ".join(result.notes)
    assert "no edges: 'sub-02'" in notes and "others have: 'sub-03'" in notes
    assert len(result.warnings) == 2 and "sub-01 lacks '0', '1'" in notes


def test_dirty_columns_give_finite_results_and_every_figure():
    dirty = pd.DataFrame(
        {
            "mostly blank": [1.5, 2.5, 4.0, *[None] * 13],
            "nearly constant": ["a", *["b"] * 15],
            "constant": 1,
            "huge": np.linspace(1, 2, 16) * 8e307,
            "<b>": ["<i>", "x", None, ""] * 4,
            7: [True, False] * 8,
            "x": [0, 1, 2, 3] * 4,
        }
    )
    result = rd.compare_population(GRAPHS, dirty)
    assert np.isfinite(result.effects.drop(columns="attribute")).all(axis=None)
    for name in result.attributes:
        assert result.vertices(name).notna().all(axis=None)
        drawn = result.plot(name).to_json() + result.plot(name, vertex="3").to_json()
        assert "\\u003ci" not in drawn and "<i>" not in drawn
    assert "<b>" not in result._repr_html_() and len(result.to_frame()) == 16
    with pytest.raises(rd.InputError, match="only one value"):
        result.vertices("constant")


@pytest.mark.parametrize("kind", ["directed", "two-mode", "signed"])
def test_other_kinds_of_network(kind):
    rng = np.random.default_rng(0)
    graphs = {
        "directed": lambda x: x * (rng.random(x.shape) < 0.7),
        "two-mode": lambda x: x[:10, 10:],
        "signed": lambda x: sparse.csr_array(x - 2.0),
    }[kind]
    result = rd.compare_population([graphs(matrix) for matrix in MATRICES], SUBJECTS)
    assert effect(result, "strain")["p_value"] < 0.01
    assert set(result.vertices().index[:2]) == set(MOVED)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((GRAPHS[:1],), "at least two networks"),
        ((MATRICES[0],), "This is one network"),
        (("folder",), "read_population"),
        ((GRAPHS, SUBJECTS[:3]), "has 3 rows, but there are 16"),
        (([GRAPHS[0], "x"],), "Cannot use network 2"),
        ((itertools.repeat(GRAPHS[0]),), "limit of 2,000 networks"),
        (([sparse.eye_array(10_000, k=1)] * 501,), "limit of 5,000,000 positions"),
    ],
)
def test_bad_input_is_refused_with_its_cause(arguments, message):
    with pytest.raises(rd.InputError, match=message):
        rd.compare_population(*arguments)


def test_the_spatial_score_goes_with_human_connectomes(shared):
    matrices, subjects = real_study(shared, "hcp_visuospatial")
    found = effect(rd.compare_population(list(map(rd.as_graph, matrices)), subjects), "group")
    assert found["p_value"] < 0.01 and found["accuracy"] >= 0.66
