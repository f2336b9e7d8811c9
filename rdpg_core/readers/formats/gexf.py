"""Gephi's GEXF, versions 1.0 to 1.3.

The times of a dynamic network are kept for `read_series`, in the notation of Gephi's own tables.
"""

from __future__ import annotations

from collections import defaultdict
from itertools import product
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from rdpg_core.readers.common.listing import Listing
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.containers.source import Source
from rdpg_core.readers.formats.collector import Collector
from rdpg_core.readers.formats.xml_stream import elements, has_root
from rdpg_core.readers.tables.cells import is_number, number

_TIME_COLUMN = "time"


class _Spell(NamedTuple):
    """An interval of time. An empty start or end means that it is unbounded on that side."""

    start: str = ""
    end: str = ""
    stops_short: bool = False

    def __str__(self) -> str:
        return f"[{self.start}, {self.end}{')' if self.stops_short else ']'}"


def recognises(source: Source) -> bool:
    return has_root(source, "gexf")


def read(source: Source, options: ReadOptions) -> Listing:
    titles: dict[str, dict[str, str]] = defaultdict(dict)
    defaults: dict[str, dict[str, str]] = defaultdict(dict)
    found = Collector(options)
    vertex_spells: dict[str | None, list[_Spell]] = {}
    link_spells: list[list[_Spell]] = []
    for element, around in elements(source):
        if element.tag == "attribute" and around:
            owner, key = around[-1].get("class", "node"), element.get("id", "")
            title = titles[owner][key] = element.get("title") or key
            if default := element.findtext("default"):
                defaults[owner][title] = default
        elif element.tag == "node":
            values = defaults["node"] | _values(element, titles["node"])
            found.add_vertex(element.get("id"), element.get("label"), values)
            if spells := _spells(element):
                vertex_spells[element.get("id")] = spells
        elif element.tag == "edge":
            values = defaults["edge"] | _values(element, titles["edge"]) | element.attrib
            graph = around[1].attrib if len(around) > 1 else {}
            kind = element.get("type", graph.get("defaultedgetype", "undirected"))
            found.add_link(element.get("source"), element.get("target"), values, kind != "directed")
            ends = (vertex_spells.get(element.get(end), []) for end in ("source", "target"))
            link_spells.append(_spells(element) or _while_both_exist(*ends))
        else:
            if element.tag == "graph" and element.get("mode") == "dynamic":
                found.warn(
                    "Merged all times of a dynamic network, unless it is split into snapshots. An "
                    "attribute or weight that changes keeps its last value."
                )
            continue
        element.clear()
    listing = found.listing()
    if not any(link_spells):
        return listing
    cells = [f"<{'; '.join(map(str, spells or [_Spell()]))}>" for spells in link_spells]
    listing = listing.with_links(times=np.array(cells, dtype=object))
    return listing.choosing(series_columns=(_TIME_COLUMN,))


def _spells(element: Element) -> list[_Spell]:
    """The times of a node or an edge, in any of the ways that the versions of GEXF allow."""
    spells = []
    for part in (element, *element.iterfind("spells/spell"), *element.iterfind("slices/slice")):
        start, end = (part.get(key) or part.get(f"{key}open", "") for key in ("start", "end"))
        if start or end:
            spells.append(_Spell(start, end, "endopen" in part.attrib))
        times = part.get("timestamp") or part.get("timestamps", "").strip("<[]>")
        spells += [_Spell(time.strip(), time.strip()) for time in times.split(",") if time.strip()]
        for interval in filter(None, part.get("intervals", "").strip("<>").split(";")):
            start, _, end = interval.strip("[]() ").partition(",")
            spells.append(_Spell(start.strip(), end.strip(), interval.rstrip().endswith(")")))
    return spells


def _while_both_exist(first: list[_Spell], second: list[_Spell]) -> list[_Spell]:
    """The spells of an edge that has no times of its own, from those of its two nodes."""
    if not (first and second):
        return first or second
    spells = []
    for one, other in product(first, second):
        start = max(filter(None, (one.start, other.start)), key=_comparable, default="")
        sooner = min(
            (x for x in (one, other) if x.end), key=lambda x: _comparable(x.end), default=one
        )
        if not (start and sooner.end) or _comparable(start) <= _comparable(sooner.end):
            spells.append(sooner._replace(start=start))
    return spells or first  # An edge between nodes that never meet is kept with its source.


def _comparable(time: str) -> tuple[float, str]:
    """GEXF's times are numbers, or ISO dates, which sort as text."""
    return (number(time), "") if is_number(time) else (0.0, time)


def _values(element: Element, titles: dict[str, str]) -> dict[str, str]:
    values = {}
    for value in element.iterfind("attvalues/attvalue"):
        key = value.get("for", value.get("id", ""))
        values[titles.get(key, key)] = value.get("value", "")
    return values
