"""The one way in."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any

from rdpg_core.errors import InputError, check_choice
from rdpg_core.graphs.graph import Graph
from rdpg_core.readers.assemble import assemble
from rdpg_core.readers.delimited import read_table
from rdpg_core.readers.formats import FORMATS, read_listing
from rdpg_core.readers.options import ReadOptions
from rdpg_core.readers.report import ImportReport
from rdpg_core.readers.source import File, load
from rdpg_core.readers.vertex_table import join

_GUESS_EVERYTHING = ReadOptions()


@dataclass(frozen=True, eq=False)
class Imported:
    graph: Graph
    report: ImportReport


def read_graph(source: File, vertices: File | None = None, **overrides: Any) -> Graph:
    """Read a network file of any known format, and optionally a table of its vertices.

    Each is a path or a binary file. `overrides` are the fields of `ReadOptions`. Links become
    undirected and unweighted, loops go, and the graph's `notes` say what that changed.

    >>> from io import BytesIO
    >>> graph = read_graph(BytesIO(b"from;to\\nAda;Bo\\nBo;Ada\\nBo;007\\n"))
    >>> graph.names, graph.n_edges
    (('Ada', 'Bo', '007'), 2)
    """
    for name in overrides:
        check_choice("An option", name, [field.name for field in fields(ReadOptions)])
    return import_network(source, vertices, ReadOptions(**overrides)).graph


def import_network(
    source: File, vertices: File | None = None, options: ReadOptions = _GUESS_EVERYTHING
) -> Imported:
    """`read_graph`, with the report of what was guessed and where every row went."""
    if options.format is not None:
        check_choice("format", options.format, FORMATS)
    listing = read_listing(load(source, options.encoding), options)
    if vertices is not None:
        try:
            join(listing, read_table(load(vertices).text), options.vertex_id)
        except InputError as error:
            raise InputError(f"Cannot use the vertex table. {error}") from error
    return Imported(*assemble(listing, options))
