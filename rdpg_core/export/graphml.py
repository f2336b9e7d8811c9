"""A graph with its positions, standard errors and clusters, as GraphML for Gephi."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any
from xml.sax.saxutils import escape, quoteattr

import numpy as np
import pandas as pd

from rdpg_core.arrays import Ints
from rdpg_core.estimators.fit import Fit
from rdpg_core.export.tables import vertex_table

_CANVAS = 1000  # Gephi draws a vertex about ten units wide
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_TYPES = {"b": "boolean", "i": "long", "u": "long", "f": "double"}


def to_graphml(fit: Fit, clusters: Ints | None = None) -> bytes:
    """Gephi takes `x` and `y` for the layout. It shows `label` as a vertex's name."""
    return "\n".join(_lines(fit, _vertex_table(fit, clusters))).encode()


def _vertex_table(fit: Fit, clusters: Ints | None) -> pd.DataFrame:
    drawn = _CANVAS * fit.positions / (np.abs(fit.positions).max() or 1)
    y = drawn[:, 1] if fit.d > 1 else np.linspace(0, _CANVAS, len(drawn))
    return vertex_table(fit, clusters, label=fit.names, x=drawn[:, 0], y=y).drop(columns="vertex")


def _lines(fit: Fit, table: pd.DataFrame) -> Iterator[str]:
    # Streamed by hand: NetworkX's writer builds a tree of several kilobytes for every edge.
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    for key, (name, column) in enumerate(table.items()):
        kind = _TYPES.get(column.dtype.kind, "string")
        yield f'<key id="d{key}" for="node" attr.name={quoteattr(_text(name))} attr.type="{kind}"/>'
    yield '<graph edgedefault="undirected">'
    ids = [quoteattr(_text(name)) for name in fit.names]
    rows = zip(table.itertuples(index=False), table.notna().to_numpy(), strict=True)
    for vertex, (values, present) in zip(ids, rows, strict=True):
        cells = (
            f'<data key="d{key}">{escape(_text(values[key]), {chr(13): "&#13;"})}</data>'
            for key in np.flatnonzero(present)
        )
        yield f"<node id={vertex}>{''.join(cells)}</node>"
    loops = np.flatnonzero(fit.graph.adjacency.diagonal())
    sources, targets = (np.concatenate([ends, loops]).tolist() for ends in fit.graph.edges())
    for source, target in zip(sources, targets, strict=True):
        yield f"<edge source={ids[source]} target={ids[target]}/>"
    yield "</graph></graphml>"


def _text(value: Any) -> str:
    """XML has no way to write most control characters, so they are spelt out."""
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    return _NOT_XML.sub(lambda match: ascii(match[0])[1:-1], str(value))
