"""Gephi's GEXF, versions 1.0 to 1.3."""

from __future__ import annotations

from collections import defaultdict
from xml.etree.ElementTree import Element

from rdpg_core.readers.common.listing import Listing
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.containers.source import Source
from rdpg_core.readers.formats.collector import Collector
from rdpg_core.readers.formats.xml_stream import elements, has_root


def recognises(source: Source) -> bool:
    return has_root(source, "gexf")


def read(source: Source, options: ReadOptions) -> Listing:
    titles: dict[str, dict[str, str]] = defaultdict(dict)
    defaults: dict[str, dict[str, str]] = defaultdict(dict)
    found = Collector(options)
    for element, around in elements(source):
        if element.tag == "attribute" and around:
            owner, key = around[-1].get("class", "node"), element.get("id", "")
            title = titles[owner][key] = element.get("title") or key
            if default := element.findtext("default"):
                defaults[owner][title] = default
        elif element.tag == "node":
            values = defaults["node"] | _values(element, titles["node"])
            found.add_vertex(element.get("id"), element.get("label"), values)
        elif element.tag == "edge":
            values = defaults["edge"] | _values(element, titles["edge"]) | element.attrib
            graph = around[1].attrib if len(around) > 1 else {}
            kind = element.get("type", graph.get("defaultedgetype", "undirected"))
            found.add_link(element.get("source"), element.get("target"), values, kind != "directed")
        else:
            if element.tag == "graph" and element.get("mode") == "dynamic":
                found.warn("Merged all times of a dynamic network, keeping the last values.")
            continue
        element.clear()
    return found.listing()


def _values(element: Element, titles: dict[str, str]) -> dict[str, str]:
    values = {}
    for value in element.iterfind("attvalues/attvalue"):
        key = value.get("for", value.get("id", ""))
        values[titles.get(key, key)] = value.get("value", "")
    return values
