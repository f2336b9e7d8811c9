"""GML, including the repeated edges and labels that stricter readers refuse."""

from __future__ import annotations

import html
import re
from functools import partial
from typing import Any, TypeAlias

from rdpg_core.errors import InputError
from rdpg_core.readers.common.limits import check_limit
from rdpg_core.readers.common.listing import Listing
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.containers.source import Source
from rdpg_core.readers.formats.collector import Collector
from rdpg_core.readers.formats.parts import choose_part
from rdpg_core.readers.tables.cells import unused_name

Block: TypeAlias = list[tuple[str, Any]]

_TOKEN = re.compile(r'"[^"]*"|[\[\]]|#.*|[^\s\[\]"]+|"')
_ENTITY = re.compile(r"&#?\w{1,10};")


def recognises(source: Source) -> bool:
    return re.search(r"(?i)(?<![^\s])graph\s*\[\s*[\w#\]]", source.opening[:4096]) is not None


def read(source: Source, options: ReadOptions) -> Listing:
    parts: dict[str, Any] = {}
    for key, block in _parse(source.text):
        if key.lower() == "graph" and isinstance(block, list):
            parts[unused_name("graph", parts)] = partial(_listing, block, options)
    if len(parts) == 1:
        return parts["graph"]()
    return choose_part(parts, options.part, "graph")


def _parse(text: str) -> Block:
    stack: list[Block] = [[]]
    key = None
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token[0] == "#" and key is None:
            continue
        if key is None and token == "]" and len(stack) > 1:
            stack.pop()
        elif key is None and token[0] not in '[]"':
            key = token
        elif key is not None and token == "[":
            stack.append([])
            stack[-2].append((key, stack[-1]))
            check_limit("levels of nesting", len(stack))
            key = None
        elif key is not None and token not in ("]", '"'):
            stack[-1].append((key, _unquoted(token) if token[0] == '"' else token))
            key = None
        elif len(stack) == 1 and key is not None and key.lower() != "graph":
            key = None
        else:
            line = text.count("\n", 0, match.start()) + 1
            raise InputError(
                f"Line {line} of the GML file has {token[:40]!r} where it cannot be. "
                "Check the quotes and brackets there."
            )
    if len(stack) > 1:
        raise InputError(
            "The GML file ends before its last ']'. It may be cut short: save it again."
        )
    return stack[0]


def _unquoted(token: str) -> str:
    # Only complete entities, so that the "&copy=1" of an address stays as it is.
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1])


def _listing(graph: Block, options: ReadOptions) -> Listing:
    found = Collector(options)
    directed = any(key.lower() == "directed" and value in ("1", "true") for key, value in graph)
    for kind, block in graph:
        if not isinstance(block, list):
            continue
        values = {key: value for key, value in block if isinstance(value, str)}
        plain = {key.lower(): value for key, value in values.items()}
        if kind.lower() == "node":
            naming = "label" if "label" in plain else "name"
            others = {key: x for key, x in values.items() if key.lower() not in ("id", naming)}
            found.add_vertex(plain.get("id", plain.get(naming)), plain.get(naming), others)
        elif kind.lower() == "edge":
            found.add_link(plain.get("source"), plain.get("target"), plain, not directed)
    return found.listing()
