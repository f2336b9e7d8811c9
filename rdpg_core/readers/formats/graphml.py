"""GraphML, as NetworkX, igraph, Gephi and yEd write it."""

from __future__ import annotations

from collections import defaultdict
from xml.etree.ElementTree import Element

from rdpg_core.readers.common.listing import Listing
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.containers.source import Source
from rdpg_core.readers.formats.collector import Collector
from rdpg_core.readers.formats.parts import choose_part
from rdpg_core.readers.formats.xml_stream import elements, has_root
from rdpg_core.readers.tables.cells import unused_name

_IS_MUTUAL = {
    **dict.fromkeys(("undirected", "false", "0"), True),
    **dict.fromkeys(("directed", "true", "1"), False),
}


def recognises(source: Source) -> bool:
    return has_root(source, "graphml")


def read(source: Source, options: ReadOptions) -> Listing:
    names: dict[str, str] = {}
    defaults: dict[str, dict[str, str]] = defaultdict(dict)
    graphs: dict[str, Collector] = {}
    found = Collector(options)
    for element, around in elements(source):
        if element.tag == "key":
            key = element.get("id", "")
            name = names[key] = element.get("attr.name") or key
            if (default := element.findtext("default")) and default.strip():
                kind = element.get("for", "all")
                for owner in ("node", "edge") if kind == "all" else (kind,):
                    defaults[owner][name] = default
        elif element.tag == "graph" and len(around) == 1:
            graphs[unused_name(element.get("id", "graph"), graphs)] = found
            found = Collector(options)
        elif not around or around[-1].tag != "graph":
            continue
        elif element.tag == "node":
            _add_vertex(found, element, defaults["node"] | _data(element, names))
        elif element.tag == "edge":
            values = defaults["edge"] | _data(element, names)
            said = element.get("directed", around[-1].get("edgedefault", ""))
            mutual = _IS_MUTUAL.get(said.strip().lower())
            found.add_link(element.get("source"), element.get("target"), values, mutual)
        elif element.tag == "hyperedge":
            found.warn("Left out the hyperedges, which join more than two vertices.")
        element.clear()
    if len(graphs) == 1:
        return graphs.popitem()[1].listing()
    return choose_part({name: x.listing for name, x in graphs.items()}, options.part, "graph")


def _data(element: Element, names: dict[str, str]) -> dict[str, str]:
    return {
        names.get(data.get("key", ""), data.get("key", "")): data.text or ""
        for data in element.iterfind("data")
        if len(data) == 0
    }


def _add_vertex(found: Collector, node: Element, values: dict[str, str]) -> None:
    keys = {key.lower(): key for key in values}
    naming = keys.get("name", keys.get("label"))
    # yEd keeps the label among the drawing instructions.
    drawn = (label.text.strip() for label in node.iterfind("data//NodeLabel") if label.text)
    label = next(filter(None, drawn), None) if naming is None else values.pop(naming)
    found.add_vertex(node.get("id"), label, values)
    if node.find("graph") is not None:
        found.warn("Flattened the nested graphs. Each group is a vertex too.")
