from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from rdpg_core.readers import gml
from rdpg_core.readers.delimited import read_table
from rdpg_core.readers.edge_list import read_edges
from rdpg_core.readers.listing import Listing
from rdpg_core.readers.options import ReadOptions
from rdpg_core.readers.source import Source


@dataclass(frozen=True)
class Format:
    label: str
    read: Callable[[Source, ReadOptions], Listing]


FORMATS = {
    "edgelist": Format("Edge list", lambda s, o: read_edges(read_table(s.text, o.delimiter), o)),
    "gml": Format("GML", gml.read),
}


def read_listing(source: Source, options: ReadOptions) -> Listing:
    key = options.format or ("gml" if gml.recognises(source) else "edgelist")
    listing = FORMATS[key].read(source, options)
    listing.guesses["format"] = key
    return listing
