"""JSON with lists of nodes and links: d3, NetworkX, Cytoscape, vis.js, graphology, Kumu, JGF."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from rdpg_core.errors import InputError
from rdpg_core.readers.common.limits import check_limit, decoding
from rdpg_core.readers.common.listing import Listing, Table, numbered
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.containers.source import Source
from rdpg_core.readers.formats.collector import Collector
from rdpg_core.readers.formats.parts import choose_part
from rdpg_core.readers.tables.cells import spelt
from rdpg_core.readers.tables.reading import read_cells
from rdpg_core.readers.tables.table import frame_of, without_blanks

Record: TypeAlias = dict[str, Any]

_NODES, _LINKS = ("nodes", "vertices", "elements"), ("links", "edges", "adjacency", "connections")
_IDS, _LABELS = ("id", "key", "_id"), ("label", "name")
_SOURCES, _TARGETS = ("source", "from", "src", "_outv"), ("target", "to", "dst", "_inv")
_COMMENT = re.compile(r"^[ \t]*(?://|#).*", re.MULTILINE)
_OBJECT = r'\{\s*(?:"(?:[^"\\]|\\.)*"\s*:|\})'
_LIST = r'\[\s*(?:\{\s*"|\[\s*(?:["\[]|[\d.e+-]+\s*[,\]])|\]\s*$)'
_NOT_BRACKETS = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[^"\[\]{}]++')


def recognises(source: Source) -> bool:
    return re.match(f"{_OBJECT}|{_LIST}", source.opening) is not None


def read(source: Source, options: ReadOptions) -> Listing:
    document = _parse(_COMMENT.sub("", source.text))
    if isinstance(document, list) and all(isinstance(row, list) for row in document):
        rows = enumerate(([_text(cell) for cell in row] for row in document), 1)
        return read_cells(Table(without_blanks(frame_of(rows))), replace(options, format=None))
    parts = {name: partial(_listing, graph, options) for name, graph in _graphs(document, "")}
    if not parts and isinstance(document, list) and all(isinstance(x, dict) for x in document):
        return _read_records(document, options)
    if not parts:
        raise InputError(
            'The JSON has no list named "links" or "edges". Export the network as node-link JSON.'
        )
    return parts.popitem()[1]() if len(parts) == 1 else choose_part(parts, options.part, "graph")


def _read_records(records: list[Record], options: ReadOptions) -> Listing:
    """A table with a record for each row, whatever its fields are called."""
    keys = list(dict.fromkeys(key for record in records for key in record))
    check_limit("cells", check_limit("columns", len(keys)) * len(records))
    rows = enumerate([keys, *([_text(record.get(key)) for key in keys] for record in records)])
    table = Table(without_blanks(frame_of(rows)))
    return read_cells(table, replace(options, format=None, header=True), "edgelist")


def _parse(text: str) -> Any:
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
        if isinstance(_first(graph, _LINKS), list):
            yield path, graph
        elif not path and value and all(map(_is_name_list, value.values())):
            yield path, {"nodes": list(value), "adjacency": list(value.values())}
        else:
            for key, inner in value.items():
                yield from _graphs(inner, f"{path}.{key}".lstrip("."))
    elif isinstance(value, list):
        items = [_flat(item) for item in value if isinstance(item, dict)]
        if links := [item for item in items if _is_link(item)]:
            yield path, {"nodes": [item for item in items if not _is_link(item)], "links": links}
        else:
            for k, inner in enumerate(value):
                yield from _graphs(inner, f"{path}[{k}]")


def _is_name_list(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(name, str | int) for name in value)


def _is_link(record: Record) -> bool:
    keys = {key.lower() for key in record}
    return not (keys.isdisjoint(_SOURCES) or keys.isdisjoint(_TARGETS))


def _first(record: Record, keys: Sequence[str]) -> Any:
    return next((record[key] for key in keys if record.get(key) is not None), None)


def _flat(record: Record) -> Record:
    """A record together with the fields that some writers keep one level down."""
    for key in ("data", "attributes", "metadata", "properties"):
        if isinstance(record.get(key), dict):
            record = record[key] | {k: x for k, x in record.items() if k != key}
    return record


def _text(value: Any) -> str:
    if isinstance(value, dict):  # d3 replaces a link's ends by the nodes themselves.
        value = _first(value, (*_IDS, *_LABELS))
    return spelt(value)


def _nodes(graph: Record) -> list[Record]:
    nodes = _first(graph, _NODES) or []
    if isinstance(nodes, dict):
        return [(_flat(x) if isinstance(x, dict) else {}) | {"id": k} for k, x in nodes.items()]
    if not isinstance(nodes, list):
        raise InputError('The JSON\'s "nodes" is not a list. Export the network as node-link JSON.')
    return [_flat(node) if isinstance(node, dict) else {"id": node} for node in nodes]


def _links(graph: Record, ids: list[str]) -> list[Record]:
    listed: list[Any] = _first(graph, _LINKS)
    if listed is graph.get("adjacency"):
        if len(listed) != len(ids) or not all(isinstance(row, list) for row in listed):
            raise InputError('The JSON\'s "adjacency" needs one list for each node. Correct it.')
        return [
            (end if isinstance(end, dict) else {}) | {"source": key, "target": _text(end)}
            for key, row in zip(ids, listed, strict=True)
            for end in row
        ]
    links = []
    for link in listed:
        if isinstance(link, list):
            link = dict(zip(("source", "target", "weight"), link, strict=False))
            link |= link.pop("weight") if isinstance(link.get("weight"), dict) else {}
        links.append(
            {k.lower(): x for k, x in _flat(link).items()} if isinstance(link, dict) else {}
        )
    return links


def _listing(graph: Record, options: ReadOptions) -> Listing:
    nodes = _nodes(graph)
    fields = [{key.lower(): value for key, value in node.items()} for node in nodes]
    labels = [_text(_first(node, _LABELS)) for node in fields]
    ids = [_text(_first(node, _IDS)) for node in fields]
    links = _links(graph, ids if all(ids) else labels)
    ends = [_first(link, keys) for link in links for keys in (_SOURCES, _TARGETS)]
    mentioned, positions = set(map(_text, ends)), numbered(len(nodes), 0)
    by_position = all(type(end) is int for end in ends) and mentioned <= {*positions}

    found = Collector(options)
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
        used = {next((key for key in group if key in plain), None) for group in (_IDS, _LABELS)}
        values = {
            key: value
            for key, value in node.items()
            if key.lower() not in used and not isinstance(value, dict | list)
        }
        found.add_vertex(name, label, values)
    name_of = dict(zip(keys, names, strict=True))
    texts = [name_of.get(text, text) for text in map(_text, ends)]
    for link, source, target in zip(links, texts[::2], texts[1::2], strict=True):
        found.add_link(source, target, link, _is_mutual(link, graph))
    return found.listing()


def _is_mutual(link: Record, graph: Record) -> bool | None:
    """What the link (JGF, Kumu), or else the graph (NetworkX, graphology), says of direction."""
    settings = graph.get("options")
    kind = settings.get("type") if isinstance(settings, dict) else None
    for said in (link.get("directed"), link.get("direction"), graph.get("directed"), kind):
        if said in (True, "directed", False, "undirected", "mutual"):
            return said not in (True, "directed")
    return None
