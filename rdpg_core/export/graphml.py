"""A graph with its positions, standard errors and groups, as GraphML for Gephi."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any
from xml.sax.saxutils import escape, quoteattr

import numpy as np
import pandas as pd
from scipy import sparse

from rdpg_core.analysis.drawing.map import map_of
from rdpg_core.analysis.findings import Findings
from rdpg_core.arrays import Ints
from rdpg_core.estimators.fit import Fit
from rdpg_core.export.tables import group_columns, vertex_table
from rdpg_core.graphs.graph import Graph

_CANVAS = 1000  # Gephi draws a vertex about ten units wide
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_TYPES = {"b": "boolean", "i": "long", "u": "long", "f": "double"}


def to_graphml(
    fit: Fit,
    clusters: Ints | None = None,
    *,
    found: Findings | None = None,
    graph: Graph | None = None,
) -> bytes:
    """Return a GraphML file of the graph, with the fit's results as vertex attributes.

    Gephi uses `x` and `y` as the layout, and shows `label` as a vertex's name. Direction and
    weights are kept. The sides of a two-mode graph go in `bipartite`, as in NetworkX.

    Args:
        fit: Gives the positions and standard errors.
        clusters: Each vertex's cluster, numbered from 0, if it is to be included.
        found: Adds each vertex's group and membership probabilities, and makes the map the layout.
        graph: The graph whose edges are written, if not the fit's. It can be the graph before its
            weights were rescaled, for example.
    """
    graph = graph or fit.graph
    points = map_of(found).points if found else fit.positions
    drawn = _CANVAS * points / (np.abs(points).max() or 1)
    y = drawn[:, 1] if drawn.shape[1] > 1 else np.linspace(0, _CANVAS, len(drawn))
    more: dict[str, Any] = {"label": graph.display_names, "x": drawn[:, 0], "y": y}
    more |= {"bipartite": graph.sides} if graph.two_mode else {}
    more |= group_columns(found)
    table = vertex_table(fit, clusters, **more).drop(columns="vertex")
    return "\n".join(_lines(graph, table)).encode()


def _lines(graph: Graph, table: pd.DataFrame) -> Iterator[str]:
    # The XML is written line by line, because NetworkX's writer first builds a tree that takes
    # several kilobytes for every edge.
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    for key, (name, column) in enumerate(table.items()):
        kind = _TYPES.get(column.dtype.kind, "string")
        yield f'<key id="d{key}" for="node" attr.name={quoteattr(_text(name))} attr.type="{kind}"/>'
    if graph.weighted:
        yield '<key id="weight" for="edge" attr.name="weight" attr.type="double"/>'
    yield f'<graph edgedefault="{"directed" if graph.directed else "undirected"}">'
    ids = [quoteattr(_text(name)) for name in graph.names]
    rows = zip(table.itertuples(index=False), table.notna().to_numpy(), strict=True)
    for vertex, (values, present) in zip(ids, rows, strict=True):
        cells = (
            f'<data key="d{key}">{escape(_text(values[key]), {chr(13): "&#13;"})}</data>'
            for key in np.flatnonzero(present)
        )
        yield f"<node id={vertex}>{''.join(cells)}</node>"
    links = (graph.adjacency if graph.directed else sparse.triu(graph.adjacency)).tocoo()
    for source, target, weight in zip(
        *map(np.ndarray.tolist, (*links.coords, links.data)), strict=True
    ):
        end = f'><data key="weight">{weight!r}</data></edge>' if graph.weighted else "/>"
        yield f"<edge source={ids[source]} target={ids[target]}{end}"
    yield "</graph></graphml>"


def _text(value: Any) -> str:
    """Return a value as text. Control characters, which XML cannot hold, become escapes."""
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    return _NOT_XML.sub(lambda match: ascii(match[0])[1:-1], str(value))
