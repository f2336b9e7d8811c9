"""Delimited text: an edge list, a matrix, an adjacency list or Cytoscape's SIF."""

from __future__ import annotations

from rdpg_core.readers.common.listing import Listing
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.containers.source import Source
from rdpg_core.readers.tables.delimited import read_table
from rdpg_core.readers.tables.reading import read_cells

_BY_SUFFIX = {".sif": "sif", ".adjlist": "adjlist"}


def read(source: Source, options: ReadOptions) -> Listing:
    named = _BY_SUFFIX.get(source.suffix)
    delimiter = options.delimiter
    if delimiter is None and "sif" in (named, options.format):
        delimiter = "\t" if "\t" in source.text else None  # Cytoscape's own rule
    return read_cells(read_table(source.text, delimiter), options, named)
