"""JSON with lists of nodes and links: d3, NetworkX, Cytoscape, vis.js, graphology, Kumu, JGF.

Any other JSON is read by `json_tables`, and so is this if the options give a table's plan.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from rdpg_core.errors import InputError
from rdpg_core.readers.common.limits import check_limit, decoding
from rdpg_core.readers.common.listing import Listing, Table, numbered
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.common.plan import LAYOUTS
from rdpg_core.readers.common.questions import Answer, Question
from rdpg_core.readers.containers.source import Source
from rdpg_core.readers.formats.collector import Collector
from rdpg_core.readers.formats.json_tables import (
    IDS,
    LABELS,
    Record,
    cell_text,
    first_of,
    read_tables,
    with_described_vertices,
    with_own_fields,
)
from rdpg_core.readers.formats.parts import choose_part
from rdpg_core.readers.tables import headings
from rdpg_core.readers.tables.cells import some
from rdpg_core.readers.tables.reading import read_cells
from rdpg_core.readers.tables.table import frame_of, without_blanks
from rdpg_core.wording import count

_NODES, _LINKS = ("nodes", "vertices", "elements"), ("links", "edges", "adjacency", "connections")
_SOURCES, _TARGETS = ("source", "from", "src", "_outv"), ("target", "to", "dst", "_inv")
_COMMENT = re.compile(r"^[ \t]*(?://|#).*", re.MULTILINE)
_OBJECT = r'\{\s*(?:"(?:[^"\\]|\\.)*"\s*:|\})'
_LIST = r'\[\s*(?:\{\s*"|\[\s*(?:["\[]|[\d.e+-]+\s*[,\]])|\]\s*$)'
_NOT_BRACKETS = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[^"\[\]{}]++')


def recognises(source: Source) -> bool:
    return re.match(f"{_OBJECT}|{_LIST}", source.opening) is not None


def holds_records(source: Source) -> bool:
    """Whether this is certainly JSON, and not text with a bracketed row on each line."""
    return re.match(rf"(?:\[\s*)?{_OBJECT}", source.opening) is not None


def read(source: Source, options: ReadOptions) -> Listing:
    document = parse(source)
    if isinstance(document, list) and all(isinstance(row, list) for row in document):
        rows = enumerate(([cell_text(cell) for cell in row] for row in document), 1)
        return read_cells(Table(without_blanks(frame_of(rows))), replace(options, format=None))
    parts = {name: partial(_listing, graph, options) for name, graph in _graphs(document, "")}
    if not parts or options.roles or options.format in LAYOUTS:
        return read_tables(document, options)
    listing = parts.popitem()[1]() if len(parts) == 1 else choose_part(parts, options.part, "graph")
    if listing.vertices.declared or not len(listing.links) or not isinstance(document, dict):
        return listing
    return with_described_vertices(listing, document)


def parse(source: Source) -> Any:
    """The JSON document. A file with an object on each line is a list of them."""
    text = _COMMENT.sub("", source.text)
    if re.match(r"\s*\{.*\}[ \t]*\n\s*\{", text):
        text = "[" + ",".join(filter(str.strip, text.split("\n"))) + "]"
    brackets = np.frombuffer(_NOT_BRACKETS.sub("", text).encode(), dtype=np.uint8)
    depths = np.cumsum(np.where(np.isin(brackets, list(b"[{")), 1, -1))
    check_limit("levels of nesting", int(depths.max(initial=0)))
    with decoding("JSON file"):
        # Half of a surrogate pair is legal JSON, but cannot be shown or saved.
        if re.search(r"\\u[dD][89a-fA-F]", text):
            json.dumps(json.loads(text, strict=False), ensure_ascii=False).encode()
        return json.loads(text, strict=False)


def _graphs(value: Any, path: str) -> Iterator[tuple[str, Record]]:
    """Every object in the document that has links, by its path."""
    if isinstance(value, dict):
        graph = {key.lower(): x for key, x in value.items()}
        if _are_links(first_of(graph, _LINKS), graph):
            yield path, graph
        elif not path and value and all(map(_is_name_list, value.values())):
            if not {"source", "target"} <= graph.keys() and not {"from", "to"} <= graph.keys():
                yield path, {"nodes": list(value), "adjacency": list(value.values())}
        else:
            for key, inner in value.items():
                yield from _graphs(inner, f"{path}.{key}".lstrip("."))
    elif isinstance(value, list):
        items = [with_own_fields(item) for item in value if isinstance(item, dict)]
        if links := [item for item in items if _is_link(item)]:
            yield path, {"nodes": [item for item in items if not _is_link(item)], "links": links}
        else:
            for k, inner in enumerate(value):
                yield from _graphs(inner, f"{path}[{k}]")


def _are_links(listed: Any, graph: Record) -> bool:
    """Whether a list, or an object keyed by id, holds links whose ends have the usual names."""
    if isinstance(listed, dict):
        return any(
            isinstance(link, dict) and _is_link(with_own_fields(link)) for link in listed.values()
        )
    if not isinstance(listed, list):
        return False
    if not listed:  # A vertex's own empty list of links is no network.
        return first_of(graph, _NODES) is not None or first_of(graph, (*IDS, *LABELS)) is None
    return any(
        isinstance(x, list) or (isinstance(x, dict) and _is_link(with_own_fields(x)))
        for x in listed
    )


def _is_name_list(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(name, str | int) for name in value)


def _is_link(record: Record) -> bool:
    keys = {key.lower() for key in record}
    return not (keys.isdisjoint(_SOURCES) or keys.isdisjoint(_TARGETS))


def _has_null_end(link: Record) -> bool:
    return _is_link(link) and any(first_of(link, keys) is None for keys in (_SOURCES, _TARGETS))


def _nodes(graph: Record) -> list[Record]:
    nodes = first_of(graph, _NODES) or []
    if isinstance(nodes, dict):
        return [
            (with_own_fields(x) if isinstance(x, dict) else {}) | {"id": k}
            for k, x in nodes.items()
        ]
    if not isinstance(nodes, list):
        raise InputError('The JSON\'s "nodes" is not a list. Export the network as node-link JSON.')
    return [with_own_fields(node) if isinstance(node, dict) else {"id": node} for node in nodes]


def _links(graph: Record, ids: list[str]) -> list[Record]:
    given = first_of(graph, _LINKS)
    listed: list[Any] = list(given.values()) if isinstance(given, dict) else given
    if listed is graph.get("adjacency"):
        if len(listed) != len(ids) or not all(isinstance(row, list) for row in listed):
            raise InputError('The JSON\'s "adjacency" needs one list for each node. Correct it.')
        return [
            (end if isinstance(end, dict) else {}) | {"source": key, "target": cell_text(end)}
            for key, row in zip(ids, listed, strict=True)
            for end in row
        ]
    links = []
    for link in listed:
        if isinstance(link, list):
            link = dict(zip(("source", "target", "weight"), link, strict=False))
            link |= link.pop("weight") if isinstance(link.get("weight"), dict) else {}
        links.append(
            {k.lower(): x for k, x in with_own_fields(link).items()}
            if isinstance(link, dict)
            else {}
        )
    return links


def _listing(graph: Record, options: ReadOptions) -> Listing:
    nodes = _nodes(graph)
    fields = [{key.lower(): value for key, value in node.items()} for node in nodes]
    labels = [cell_text(first_of(node, LABELS)) for node in fields]
    ids = [cell_text(first_of(node, IDS)) for node in fields]
    listed = _links(graph, ids if all(ids) else labels)
    links = [link for link in listed if not _has_null_end(link)]
    ends = [first_of(link, keys) for link in links for keys in (_SOURCES, _TARGETS)]
    mentioned, positions = set(map(cell_text, ends)), numbered(len(nodes), 0)
    by_position = all(type(end) is int for end in ends) and mentioned <= {*positions}

    found = Collector(options)
    if n_dropped := len(listed) - len(links):
        found.warn(f"Dropped {count(n_dropped, 'link')} whose source or target is null.")
    if all(ids) and mentioned <= {*ids}:
        keys = ids
    elif by_position:
        keys = positions
    elif nodes and all(labels) and (mentioned <= {*labels} or not any(ids)):
        keys = labels
        if all(type(end) is int for end in ends) and not mentioned & {*labels}:
            raise InputError(
                f"The links refer to nodes by position, but not all from 0 to {len(nodes) - 1}. "
                "Count from 0, or give each node an id."
            )
    else:
        keys = ids
    unique_ids = all(ids) and len({*ids}) == len(ids)
    names = ids if unique_ids or not all(keys) else keys
    for name, label, node, plain in zip(names, labels, nodes, fields, strict=True):
        used = {next((key for key in group if key in plain), None) for group in (IDS, LABELS)}
        values = {
            key: value
            for key, value in node.items()
            if key.lower() not in used and not isinstance(value, dict | list)
        }
        found.add_vertex(name, label, values)
    name_of = dict(zip(keys, names, strict=True))
    texts = [name_of.get(text, text) for text in map(cell_text, ends)]
    for link, source, target in zip(links, texts[::2], texts[1::2], strict=True):
        found.add_link(source, target, link, _is_mutual(link, graph))
    listing = found.listing()
    if listing.links.weights is None and options.weight is None:
        return listing.asking(*_ask_about_amounts(links, options))
    return listing


def _ask_about_amounts(links: list[Record], options: ReadOptions) -> Iterator[Question]:
    """The links have no weight or value, but may have an amount under another name."""
    sought = options.as_it_is if options.weighted is None else options.weighted
    numeric = {key for link in links[:100] for key, x in link.items() if type(x) in (int, float)}
    unused = sorted(key for key in numeric if headings.AMOUNT & {*headings.split_heading(key)})
    if sought and unused:
        answers = (
            Answer("No weights", {"format": None, "weight": "none"}),
            Answer("Read the links as a table", {"format": "edgelist", "weight": None}),
        )
        yield Question(f"Ignored the numbers under {some(unused)}.", "Is one the weight?", answers)


def _is_mutual(link: Record, graph: Record) -> bool | None:
    """What the link (JGF, Kumu), or else the graph (NetworkX, graphology), says of direction."""
    settings = graph.get("options")
    kind = settings.get("type") if isinstance(settings, dict) else None
    for said in (link.get("directed"), link.get("direction"), graph.get("directed"), kind):
        if said in (True, "directed", False, "undirected", "mutual"):
            return said not in (True, "directed")
    return None
