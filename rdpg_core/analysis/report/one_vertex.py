"""What the findings say about one vertex."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rdpg_core.analysis.drawing.map import likeness
from rdpg_core.analysis.findings import Findings
from rdpg_core.analysis.report.findings_tables import busiest_first, chance_text, vertex_list
from rdpg_core.wording import count

_LISTED = 10
_LEAST_PROBABILITY = 0.01


@dataclass(frozen=True, eq=False)
class Portrait:
    """One vertex's group, and tables of the vertices around it.

    Attributes:
        sentence: Its chance of being in each group, in words that follow its name.
        neighbours: All its neighbours, by falling weight and then by falling degree.
        similar: The vertices of its mode whose links are most like its own.
        missing: The vertices with which it is likeliest to have an unrecorded link.
    """

    sentence: str
    neighbours: pd.DataFrame
    similar: pd.DataFrame
    missing: pd.DataFrame


def portrait(found: Findings, row: int) -> Portrait:
    """Describe one vertex. For one that has no group, only the neighbours are listed.

    Args:
        found: The findings.
        row: The vertex's row in the graph.

    >>> import networkx as nx, rdpg_core as rd
    >>> len(portrait(rd.analyse(nx.karate_club_graph()), 0).neighbours)
    16
    """
    neighbours, sentence = _neighbours(found, row), _sentence(found, row)
    if found.clusters[row] < 0:
        nobody = vertex_list(found, [])
        return Portrait(sentence, neighbours, nobody, nobody)
    return Portrait(sentence, neighbours, _similar(found, row), _missing(found, row))


def _sentence(found: Findings, row: int) -> str:
    links, chances = count(int(found.graph.degrees[row]), "neighbour"), found.membership[row]
    if found.clusters[row] < 0:
        return f"has {links}. It is cut off from the rest, so it has no group."
    if found.k == 1:
        return f"has {links}."
    order = np.argsort(-chances, kind="stable")[:3]
    likely = [order[0], *(group for group in order[1:] if chances[group] >= _LEAST_PROBABILITY)]
    names = [name.removeprefix("Group ") for name in found.group_names]
    groups = [f"group {names[group]} ({chance_text(chances[group])})" for group in likely]
    return f"is in {' or '.join(groups)}, and has {links}."


def _neighbours(found: Findings, row: int) -> pd.DataFrame:
    graph = found.graph
    rows = graph.neighbours[[row]].indices.astype(np.int64)
    rows = busiest_first(graph, rows[rows != row])
    sent, received = graph.adjacency[[row]].toarray()[0], graph.adjacency[:, [row]].toarray()[:, 0]
    rows = rows[np.argsort(-(abs(sent) + abs(received))[rows], kind="stable")]
    more = {}
    if graph.directed and graph.weighted:
        more = {"weight to": sent[rows], "weight from": received[rows]}
    elif graph.directed:
        more = {
            "link": np.take(
                ["", "to", "from", "both ways"], (sent + 2 * received)[rows].astype(int)
            )
        }
    elif graph.weighted:
        more = {"weight": sent[rows]}
    return vertex_list(found, rows, **more)


def _similar(found: Findings, row: int) -> pd.DataFrame:
    graph, features = found.graph, likeness(found)
    others = found.placed[found.placed != row]
    if graph.sides is not None:
        others = others[graph.sides[others] == graph.sides[row]]
    distances = np.linalg.norm(features[others] - features[row], axis=1)
    rows = others[np.argsort(distances, kind="stable")[:_LISTED]]
    shared = graph.neighbours[rows] @ graph.neighbours[[row]].toarray()[0]
    return vertex_list(found, rows, **{"shared neighbours": shared.astype(int)})


def _missing(found: Findings, row: int) -> pd.DataFrame:
    name = found.graph.names[row]
    pairs = found.missing_links(_LISTED, name)
    outward = (pairs["vertex"] == name).to_numpy()
    others = np.where(outward, pairs["other vertex"], pairs["vertex"])
    more = {"link": np.where(outward, "to", "from")} if found.graph.directed else {}
    shown = pairs.rename(columns={"probability": "chance of a link"})
    more |= shown.filter(["chance of a link", "shared neighbours"]).to_dict("list")
    return vertex_list(found, found.graph.index_of(others.tolist()), **more)
