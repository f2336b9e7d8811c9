"""The Trivial Graph Format, as yEd writes it: vertices, a line with "#", and edges."""

from __future__ import annotations

import re

from rdpg_core.readers.common.listing import Listing
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.containers.source import Source
from rdpg_core.readers.formats.collector import Collector

_DIVIDER = re.compile(r"(?m)^#[ \t]*$")


def recognises(source: Source) -> bool:
    if source.suffix == ".tgf":
        return True
    if source.text.count("#") == 0 or not _DIVIDER.search(source.text):
        return False
    vertices, edges = _halves(source.text)
    ids = {row[0] for row in vertices}
    # Otherwise the "#" is an empty comment in an edge list.
    listed = len(ids) == len(vertices) and not all(row[1:] and row[1] in ids for row in vertices)
    return listed and bool(edges) and all(len(row) > 1 and {*row[:2]} <= ids for row in edges)


def read(source: Source, options: ReadOptions) -> Listing:
    found = Collector(options)
    vertices, edges = _halves(source.text)
    for key, *words in vertices:
        found.add_vertex(key, " ".join(words))
    for row in edges:
        source_id, target_id, label = [*row, "", ""][:3]
        found.add_link(source_id, target_id, {"value": label}, mutual=None)
    return found.listing()


def _halves(text: str) -> list[list[list[str]]]:
    halves = [*_DIVIDER.split(text, maxsplit=1), ""][:2]
    return [[row for line in half.split("\n") if (row := line.split(None, 2))] for half in halves]
