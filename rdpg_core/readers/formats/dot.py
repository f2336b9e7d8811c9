"""Graphviz's DOT language (https://graphviz.org/doc/info/lang.html)."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise, product
from typing import NamedTuple, NoReturn

from rdpg_core.errors import InputError
from rdpg_core.readers.common.limits import check_limit
from rdpg_core.readers.common.listing import Listing
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.containers.source import Source
from rdpg_core.readers.formats.collector import Collector
from rdpg_core.readers.formats.parts import choose_part
from rdpg_core.readers.tables.cells import unused_name

_GAP = r"(?:\s+|/\*.*?\*/|(?://|#)[^\n]*)*+"
_OPENING = re.compile(
    rf'(?is){_GAP}(?:strict\b{_GAP})?(?:di)?graph\b{_GAP}(?:"[^"]*"|[\w.]+)?{_GAP}\{{'
)
_TOKEN = re.compile(
    r"(?P<skip>\s+|//[^\n]*|#[^\n]*|/\*.*?(?:\*/|\Z))"
    r'|"(?P<quoted>(?:[^"\\]++|\\.)*+)"'
    r"|(?P<mark>--|->|[{}\[\];,=:+<])"
    r"|(?P<bare>-?(?:[\w.]|[^\x00-\x7f])+)|(?P<stray>.)",
    re.DOTALL,
)
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
# How a vertex is drawn, as opposed to what it is. Colours and shapes often stand for groups.
_LAYOUT = ("label", "pos", "width", "height", "fontname", "fontsize", "margin", "fixedsize")


class _Token(NamedTuple):
    kind: str  # "id", a keyword, a punctuation mark or "end"
    text: str
    start: int


@dataclass
class _Scope:
    """The defaults in force between two braces, and the vertices mentioned there."""

    node: dict[str, str] = field(default_factory=dict)
    edge: dict[str, str] = field(default_factory=dict)
    members: dict[str, None] = field(default_factory=dict)
    depth: int = 0


def recognises(source: Source) -> bool:
    return _OPENING.match(source.opening) is not None


def read(source: Source, options: ReadOptions) -> Listing:
    parser = _Parser(source.text)
    parts: dict[str, Callable[[], Listing]] = {}
    while parser.next.kind != "end":
        name, vertices, links = parser.graph()
        parts[unused_name(name, parts)] = partial(_listing, vertices, links, options)
    return parts.popitem()[1]() if len(parts) == 1 else choose_part(parts, options.part, "graph")


def _listing(
    vertices: dict[str, dict[str, str]],
    links: list[tuple[str, str, dict[str, str]]],
    options: ReadOptions,
) -> Listing:
    found = Collector(options)
    for name, values in vertices.items():
        label = re.sub(r"\\[nlr]|\s+", " ", values.get("label", r"\N")).replace(r"\N", name)
        found.add_vertex(name, label.strip(), {k: x for k, x in values.items() if k not in _LAYOUT})
    for tail, head, values in links:
        ends = (head, tail) if values["dir"] == "back" else (tail, head)
        found.add_link(*ends, values, mutual=values["dir"] in ("none", "both"))
    return found.listing()


def _tokens(text: str) -> Iterator[_Token]:
    position = 0
    while match := _TOKEN.match(text, position):
        start, position = match.span()
        if match[0] == "<":  # An HTML string runs to the bracket that balances this one.
            depth = 1
            for bracket in re.compile("[<>]").finditer(text, position):
                if not (depth := depth + (1 if bracket[0] == "<" else -1)):
                    break
            position = len(text) if depth else bracket.end()
            yield _Token("id", re.sub("<[^<>]*>", " ", text[start + 1 : position - 1]), start)
        elif match.lastgroup == "quoted":
            yield _Token("id", match["quoted"].replace("\\\n", "").replace('\\"', '"'), start)
        elif match.lastgroup == "bare":
            word = match[0].lower()
            yield _Token(word if word in _KEYWORDS else "id", match[0], start)
        elif match.lastgroup != "skip":
            yield _Token(match[0], match[0], start)
    while True:
        yield _Token("end", "", len(text))


class _Parser:
    """One method for each rule of the grammar."""

    def __init__(self, text: str) -> None:
        self._text, self._tokens = text, _tokens(text)
        self.next = next(self._tokens)
        self._vertices: dict[str, dict[str, str]] = {}
        self._links: dict[object, tuple[str, str, dict[str, str]]] = {}
        self._subgraphs: dict[str, dict[str, None]] = {}
        self._strict = self._directed = False

    def graph(self) -> tuple[str, dict[str, dict[str, str]], list[tuple[str, str, dict[str, str]]]]:
        self._vertices, self._links, self._subgraphs = {}, {}, {}
        self._strict, self._directed = self._accept("strict"), self._accept("digraph")
        if not (self._directed or self._accept("graph")):
            self._fail()
        name = self._id() if self.next.kind == "id" else "graph"
        self._block(_Scope(edge={"dir": "forward" if self._directed else "none"}))
        self._accept(";")
        return name, self._vertices, list(self._links.values())

    def _block(self, scope: _Scope) -> None:
        check_limit("levels of nesting", scope.depth)
        self._expect("{")
        while not self._accept("}"):
            if not self._accept(";"):
                self._statement(scope)

    def _statement(self, scope: _Scope) -> None:
        for kind, defaults in (("node", scope.node), ("edge", scope.edge), ("graph", {})):
            if self._accept(kind):
                defaults.update(self._attributes())
                return
        first = self._id() if self.next.kind == "id" else None
        if first is not None and self._accept("="):
            self._id()
            return
        groups = [self._operand(scope, first)]
        while self._accept("--") or self._accept("->"):
            groups.append(self._operand(scope, self._id() if self.next.kind == "id" else None))
        values = self._attributes()
        if len(groups) == 1 and first is not None:
            for name in groups[0]:
                self._vertices[name].update(values)
        for tails, heads in pairwise(groups):
            check_limit("edges", len(self._links) + len(tails) * len(heads))
            for ends in product(tails, heads):
                # A strict graph has no repeated edges: a second mention changes the first.
                pair = ends if self._directed else frozenset(ends)
                key = pair if self._strict else len(self._links)
                self._links.setdefault(key, (*ends, dict(scope.edge)))[2].update(values)

    def _operand(self, scope: _Scope, first: str | None) -> list[str]:
        """The vertices at one end of an edge: a list that starts with `first`, or a subgraph."""
        names = self._subgraph(scope) if first is None else [first]
        while first is not None and self.next.kind in (":", ","):
            is_port = self._expect(self.next.kind) == ":"
            names += [self._id()][is_port:]
        for name in names:
            self._vertices.setdefault(name, dict(scope.node))
            scope.members[name] = None
        return names

    def _subgraph(self, outer: _Scope) -> list[str]:
        name = self._id() if self._accept("subgraph") and self.next.kind == "id" else ""
        members = self._subgraphs.setdefault(name, {}) if name else {}
        if self.next.kind == "{" or not name:
            self._block(_Scope(dict(outer.node), dict(outer.edge), members, outer.depth + 1))
        for member in members if name.startswith("cluster") else ():
            self._vertices[member].setdefault("cluster", name)
        return list(members)

    def _attributes(self) -> dict[str, str]:
        values = {}
        while self._accept("["):
            while not self._accept("]"):
                if not (self._accept(",") or self._accept(";")):
                    key = self._id()
                    values[key] = self._id() if self._accept("=") else "true"
        return values

    def _id(self) -> str:
        pieces = [self._expect("id")]
        while self._accept("+"):
            pieces.append(self._expect("id"))
        return "".join(pieces)

    def _accept(self, kind: str) -> bool:
        if found := self.next.kind == kind:
            self.next = next(self._tokens)
        return found

    def _expect(self, kind: str) -> str:
        text = self.next.text
        return text if self._accept(kind) else self._fail()

    def _fail(self) -> NoReturn:
        if self.next.kind == "end":
            raise InputError(
                "The DOT file ends before its last '}'. It may be cut short: save it again."
            )
        line = self._text.count("\n", 0, self.next.start) + 1
        raise InputError(
            f"Line {line} of the DOT file has {self.next.text[:40]!r} where it cannot be. Check "
            "the brackets there, and put quotes around names that are not plain words."
        )
