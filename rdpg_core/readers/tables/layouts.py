"""Which kind of network a table of cells holds."""

from __future__ import annotations

from rdpg_core.readers.containers.source import Source
from rdpg_core.readers.listing import Listing
from rdpg_core.readers.options import ReadOptions
from rdpg_core.readers.tables import matrix, neighbours
from rdpg_core.readers.tables.delimited import read_table, split_single_column
from rdpg_core.readers.tables.edge_list import read_edges
from rdpg_core.readers.tables.table import Table

LAYOUTS = {
    "edgelist": read_edges,
    "matrix": matrix.read_matrix,
    "adjlist": neighbours.read_adjacency_list,
    "sif": neighbours.read_sif,
}
_BY_SUFFIX = {".sif": "sif", ".adjlist": "adjlist"}


def read(source: Source, options: ReadOptions) -> Listing:
    named = _BY_SUFFIX.get(source.suffix)
    delimiter = options.delimiter
    if delimiter is None and "sif" in (named, options.format):
        delimiter = "\t" if "\t" in source.text else None  # Cytoscape's own rule
    return read_cells(read_table(source.text, delimiter), options, named)


def read_cells(table: Table, options: ReadOptions, named: str | None = None) -> Listing:
    table = split_single_column(table, options.delimiter)
    if options.format in LAYOUTS:
        key = str(options.format)
    else:
        key = "edgelist" if options.columns else named or _guess_layout(table, options)
    listing = LAYOUTS[key](table, options)
    listing.guesses |= {"format": key, "delimiter": table.delimiter}
    return listing


def _guess_layout(table: Table, options: ReadOptions) -> str:
    if options.header or isinstance(options.weight, int):
        return "matrix" if matrix.is_matrix(table, options) else "edgelist"
    if neighbours.is_sif(table):
        return "sif"
    if neighbours.is_adjacency_list(table):
        return "adjlist"
    return "matrix" if matrix.is_matrix(table, options) else "edgelist"
