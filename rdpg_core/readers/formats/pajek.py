"""Pajek networks (.net) and projects (.paj)."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from rdpg_core.errors import InputError
from rdpg_core.readers.common.limits import check_limit, declared_count
from rdpg_core.readers.common.listing import Account, ListedLinks, Listing, Vertices, numbered
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.containers.source import Source
from rdpg_core.readers.formats.parts import choose_part
from rdpg_core.readers.tables.cells import is_number, number, some, typed_column, unused_name
from rdpg_core.readers.tables.delimited import split_words
from rdpg_core.readers.tables.matrix_entries import check_count, from_dense, parse_entries

_LINKS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
_VECTORS = ("partition", "vector")
_IGNORED = ("permutation", "cluster", "hierarchy", "description")
_DRAWING = re.compile(r"ellipse|box|diamond|triangle|cross|empty|house|man|woman|[ibl]c|sh")


@dataclass
class _Section:
    """A starred line and the numbered lines below it."""

    kind: str
    title: str
    lines: list[tuple[int, str]] = field(default_factory=list)

    @property
    def relation(self) -> str:
        """The name in `*Arcs :2 "advice"`, or its number; empty if there is neither."""
        found = re.match(r'(?::\s*(\d+)|(\d+):)\s*"?([^"]*)', self.title)
        return (found[3].strip() or found[1] or found[2]) if found else ""


@dataclass
class _Network:
    name: str
    vertices: _Section
    links: list[_Section] = field(default_factory=list)


def recognises(source: Source) -> bool:
    return re.search(r"(?im)^[ \t]*\* ?vertices[ \t]+\d", source.opening[:4096]) is not None


def read(source: Source, options: ReadOptions) -> Listing:
    networks, vectors = _group(_sections(source.text))
    parts: dict[str, Any] = {}
    for network in networks:
        for name, sections in _relations(network).items():
            parts[unused_name(name, parts)] = partial(_listing, network, sections, vectors)
    if len(parts) == 1:
        return parts.popitem()[1]()
    return choose_part(parts, options.part, "network")


def _sections(text: str) -> list[_Section]:
    sections: list[_Section] = []
    for line_number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if starred := re.match(r"\* ?([A-Za-z]+)\s*(.*)", line):
            sections.append(_Section(starred[1].lower(), starred[2]))
            if sections[-1].kind not in ("network", "vertices", *_LINKS, *_VECTORS, *_IGNORED):
                raise InputError(
                    f"Line {line_number} starts the unknown section *{starred[1][:40]}. Use "
                    "*Vertices, *Edges, *Arcs, *Edgeslist, *Arcslist or *Matrix."
                )
        elif sections and line and not line.startswith(("%", "#", "/*")):
            sections[-1].lines.append((line_number, line))
    return sections


def _group(sections: list[_Section]) -> tuple[list[_Network], dict[str, list[str]]]:
    """A project's networks, and its partitions and vectors by name."""
    networks: list[_Network] = []
    vectors: dict[str, list[str]] = {}
    previous = _Section("", "")
    for section in sections:
        if section.kind == "vertices" and previous.kind in _VECTORS:
            name = unused_name(previous.title.strip('"') or previous.kind, vectors)
            vectors[name] = [word for _, line in section.lines for word in line.split()]
        elif section.kind == "vertices" and previous.kind not in _IGNORED:
            title = previous.title.strip('"') if previous.kind == "network" else ""
            networks.append(_Network(title or "network", section))
        elif section.kind in _LINKS:
            if not networks:
                raise InputError("The Pajek file has links before *Vertices. Put that line first.")
            networks[-1].links.append(section)
        previous = section
    return networks, vectors


def _relations(network: _Network) -> dict[str, list[_Section]]:
    """The ways to read a network: each of its matrices, or all its relations and then each."""
    filled = [section for section in network.links if section.lines]
    several_matrices = sum(section.kind == "matrix" for section in filled) > 1
    relations: dict[str, list[_Section]] = {}
    for k, section in enumerate(filled, 1):
        name = section.relation or (str(k) if several_matrices else "other links")
        relations.setdefault(f"{network.name}: {name}", []).append(section)
    if len(relations) < 2:
        return {network.name: filled}
    return relations if several_matrices else {f"{network.name}: all relations": filled} | relations


def _listing(network: _Network, sections: list[_Section], vectors: dict[str, list[str]]) -> Listing:
    sizes = [*network.vertices.title.split(), ""]
    n = declared_count("vertices", sizes[0])
    n_first = declared_count("vertices", sizes[1]) if sizes[1].isdecimal() else 0
    n_first = n_first if n_first < n else 0
    # Some programs count from 0, which shows in the list of vertices.
    first = 0 if any(line.split()[0] == "0" for _, line in network.vertices.lines[:1]) else 1
    places = _Places(n, first)

    blocks = [np.empty((0, 4))]
    missing_cells = 0
    for section in sections:
        if section.kind == "matrix":
            matrix = _matrix(section, n, n_first)
            missing_cells += matrix.account.missing_cells
            columns = [
                matrix.links.sources,
                matrix.links.targets,
                matrix.links.weights,
                0 * matrix.links.sources,
            ]
            blocks.append(np.array(columns).T)
        else:
            blocks.append(np.array(_links(section, places)).reshape(-1, 4))
    sources, targets, weights, mutual = np.concatenate(blocks).T
    links = ListedLinks(
        sources.astype(np.int32),
        targets.astype(np.int32),
        weights,
        mutual.astype(bool),
        why_directed="the file lists arcs" * any("arcs" in x.kind for x in sections),
        is_matrix=[section.kind for section in sections] == ["matrix"],
    )
    fitting = {name: pd.Series(values) for name, values in vectors.items() if len(values) == n}
    attributes = pd.DataFrame(
        {name: typed_column(values) for name, values in fitting.items()}, index=range(n)
    )
    vertices = Vertices(numbered(n, first), _labels(network.vertices, places), attributes)
    listing = Listing(vertices, links, Account(missing_cells=missing_cells))
    if others := [name for name in vectors if name not in fitting]:
        listing = listing.noting(
            f"Left out partitions and vectors of another size: {some(others)}."
        )
    return listing.with_first_side(n_first) if n_first else listing


@dataclass(frozen=True)
class _Places:
    n: int
    first: int

    def of(self, word: str, line_number: int) -> int:
        """The position of the vertex with this number."""
        if word.isdecimal() and len(word) < 12 and 0 <= int(word) - self.first < self.n:
            return int(word) - self.first
        raise InputError(
            f"Line {line_number} has {word[:40]!r} where a vertex number from {self.first} to "
            f"{self.n + self.first - 1:,} belongs. Correct it, or the count after *Vertices."
        )


def _labels(vertices: _Section, places: _Places) -> list[str | None] | None:
    labels: list[str | None] = [None] * places.n
    for line_number, line in vertices.lines:
        words = split_words(line)
        place = places.of(words[0], line_number)
        rest = line[len(words[0]) :].strip()
        if quoted := re.match(r'"(.*?)(?<!\\)"(?!\S)', rest):
            labels[place] = quoted[1].replace('\\"', '"').strip()
        elif len(words) > 1:
            # An unquoted label runs to the end of the line, unless it is told how to draw.
            drawn = len(words) > 2 and _DRAWING.fullmatch(words[2])
            labels[place] = words[1] if drawn or any(map(is_number, words[2:])) else rest
    return labels if any(labels) else None


def _links(section: _Section, places: _Places) -> list[tuple[int, int, float, bool]]:
    links = []
    mutual = section.kind.startswith("edges")
    for line_number, line in section.lines:
        words = re.sub(r"^\d+:\s*", "", line).split() or [line]  # "3:" names the link's relation.
        source = places.of(words[0], line_number)
        if section.kind.endswith("list"):
            links += [
                (source, places.of(w.lstrip("-"), line_number), 1.0, mutual) for w in words[1:]
            ]
        else:
            target = places.of(words[1] if len(words) > 1 else "", line_number)
            weight = number(words[2]) if len(words) > 2 else np.nan
            links.append((source, target, 1.0 if np.isnan(weight) else weight, mutual))
        check_limit("edges", len(links))
    return links


def _matrix(section: _Section, n: int, n_first: int) -> Listing:
    entries = parse_entries([word for _, line in section.lines for word in line.split()])
    if n_first and len(entries) != n * n:
        check_count(len(entries), n_first * (n - n_first))
        return from_dense(entries.reshape(n_first, -1), [], first_column=n_first)
    check_count(len(entries), n * n)
    return from_dense(entries.reshape(n, n), [])
