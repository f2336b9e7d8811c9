"""A DataFrame gives the graph that the same table gives as a CSV file."""

import numpy as np
import pandas as pd
import pytest

import rdpg_core as rd
from tests.readers.helpers import load, weights_of

PATH = pd.DataFrame({"source": [*"abc"], "target": [*"bcd"], "weight": [1, 2, 3]})
NUMBERS = pd.DataFrame({"source": [1, 2, 3], "target": [2, 3, 4], "weight": [1, 2, 3]})
CLUBS = pd.DataFrame({"person": [*"aab"], "club": [*"xyy"]})
SQUARE = pd.DataFrame([[0, 1, 0], [1, 0, 2], [0, 2, 0]], [*"abc"], [*"abc"])
FRAMES = {
    "three rows": (PATH, 4, 3),
    "three rows of numbers": (NUMBERS, 4, 3),
    "two rows of two": (NUMBERS.iloc[:2, :2], 3, 2),
    "filtered": (pd.concat([NUMBERS] * 2, ignore_index=True).iloc[[5, 0, 1]], 4, 3),
    "a missing target": (pd.DataFrame({"source": [1, 2, 7], "target": [2, 3, None]}), 4, 2),
    "grouped": (PATH.groupby(["source", "target"]).sum(), 4, 3),
    "users and items": (NUMBERS.set_axis(["user", "item", "rating"], axis=1), 6, 3),
    "crosstab": (pd.crosstab(PATH.source, PATH.target), 4, 3),
    "crosstab of numbers": (pd.crosstab(NUMBERS.source, NUMBERS.target), 4, 3),
    "crosstab of two modes": (pd.crosstab(CLUBS.person, CLUBS.club), 4, 3),
    "margins": (pd.crosstab(PATH.source, PATH.target, margins=True), 4, 3),
    "margins of numbers": (pd.crosstab(NUMBERS.source, NUMBERS.target, margins=True), 4, 3),
    "pivot": (PATH.pivot(index="source", columns="target", values="weight"), 4, 3),
    "columns reordered": (SQUARE[[*"cab"]], 3, 2),
    "numbers against text": (SQUARE.set_axis([7, 8, 9]).set_axis([*"789"], axis=1)[[*"978"]], 3, 2),
    "only rows named": (SQUARE.set_axis(range(3), axis=1), 3, 2),
    "only columns named": (SQUARE.reset_index(drop=True), 3, 2),
    "names in a column": (SQUARE.reset_index(names="who"), 3, 2),
}


@pytest.mark.parametrize(("frame", "n", "n_edges"), FRAMES.values(), ids=FRAMES)
@pytest.mark.parametrize("kind", [{}, {"directed": True, "weighted": True}, {"as_it_is": True}])
def test_a_frame_is_read_as_its_file_is(frame, n, n_edges, kind):
    graph = rd.as_graph(frame, **kind)
    counted = frame.index.equals(pd.RangeIndex(len(frame))) and "who" in frame
    saved = load(frame.to_csv(index=not counted), **kind).graph
    assert (graph.names, graph.kind) == (saved.names, saved.kind)
    assert weights_of(graph) == weights_of(saved)
    assert (graph.n_vertices, graph.flattened().n_edges) == (n, n_edges)


def test_names_that_only_the_rows_have_are_kept():
    assert rd.as_graph(FRAMES["only rows named"][0]).names == ("a", "b", "c")


def test_a_frame_without_headings_is_an_edge_list_unless_it_is_square():
    assert rd.as_graph(pd.DataFrame([[5, 6], [6, 7], [7, 8]])).names == ("5", "6", "7", "8")
    assert rd.as_graph(pd.DataFrame(np.ones((2, 2)))).names == ("0", "1")


def test_the_names_of_a_crosstabs_axes_tell_two_modes():
    table = pd.crosstab(NUMBERS.source.rename("user_id"), NUMBERS.target.rename("item_id"))
    assert rd.as_graph(table).n_vertices == 6


def test_vertices_may_have_the_names_of_ends():
    assert rd.as_graph(pd.DataFrame(1 - np.eye(3), columns=[*"uvw"])).names == ("u", "v", "w")
    assert rd.as_graph(pd.DataFrame({"source": [0, 1], "target": [1, 0]})).names == ("0", "1")
