import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import rdpg_core as rd
from rdpg_core.analysis.drawing.map import map_of
from rdpg_core.figures import naming, theme
from rdpg_core.figures.levels import nesting
from rdpg_core.figures.map import key_to_map, vertex_map

HUB = "<a href='x'>&&&&&&&&&&</a>"


@pytest.fixture(scope="module")
def found():
    source = nx.relabel_nodes(nx.karate_club_graph(), {33: HUB})
    source.add_node("loner")
    return rd.analyse(nx.to_networkx_graph(source), k=4)


def markers(figure):
    return [trace for trace in figure.data if trace.customdata is not None]


def by_row(figure, part):
    return {
        r: v for t in markers(figure) for r, v in zip(t.customdata, t.marker[part], strict=True)
    }


def test_size_follows_degree_doubt_is_hollow_and_names_stay_text(found):
    layout = map_of(found)
    figure = vertex_map(found, layout, theme.cluster_names(found.clusters), [33])
    sizes, symbols = by_row(figure, "size"), by_row(figure, "symbol")
    assert sorted(sizes) == found.placed.tolist()
    assert sizes[33] > sizes[3] > sizes[11]
    hollow = {row for row, symbol in symbols.items() if symbol == 100}
    assert hollow == set(np.flatnonzero(found.certainty[:34] < 0.8))
    assert figure.data[-1].text[0].startswith("&lt;a")
    assert not any("<a" in text for trace in markers(figure) for text in trace.hovertext)
    assert "leaves out the 1 with no group" in key_to_map(found, layout)


def test_numbers_get_a_scale_and_a_missing_one_is_grey(found):
    ages = pd.Series([None, *range(34)], dtype="Int64", name="age")
    unknown, scaled = markers(vertex_map(found, map_of(found), ages))
    assert (unknown.customdata, unknown.marker.color) == ((0,), theme.NEUTRAL)
    assert np.array_equal(scaled.marker.color, np.array(scaled.customdata) - 1)


def test_a_selected_vertex_outside_the_sample_is_drawn(found):
    layout = map_of(found, most=20)
    other = np.setdiff1d(found.placed, layout.rows)[0]
    figure = vertex_map(found, layout, theme.cluster_names(found.clusters), [other])
    assert set(by_row(figure, "size")) == {*layout.rows, other}
    assert "a sample of 20 of 34" in key_to_map(found, layout)


def test_a_long_legend_is_cut_short():
    found = rd.analyse(nx.ring_of_cliques(20, 6), k=20)
    figure = vertex_map(found, map_of(found), theme.cluster_names(found.clusters))
    entries = [trace.name for trace in figure.data if trace.showlegend]
    assert (len(markers(figure)), len(entries), entries[-1]) == (20, 17, "and 4 more")


def test_finer_groups_stand_beside_the_coarser_one_that_holds_them():
    fine = np.repeat([0, 1, 2, 3, -1], 10)
    figure = nesting([np.where(fine < 0, -1, fine % 2), fine], 1, theme.GROUP_COLOURS)
    *bands, _, bars = figure.data
    assert np.argsort(bars.base).tolist() == [0, 2, 1, 3]
    assert len(bands) == 4


def test_no_two_names_overlap():
    points = np.random.default_rng(0).uniform(0, 200, (60, 2))
    sides = naming.place_names(points, np.zeros(60), [8] * 60, (200, 200), points)
    box = np.array([8 * naming.LETTER, naming.LINE])
    centres = [points[k] + naming.SIDES[side] * (box / 2 + 2) for k, side in sides.items()]
    assert 10 < len(centres) < 60
    assert all((abs(a - b) >= box).any() for a, b in itertools.combinations(centres, 2))
