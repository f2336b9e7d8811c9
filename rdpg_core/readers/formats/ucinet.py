"""UCINET's DL language."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np

from rdpg_core.errors import InputError
from rdpg_core.readers.common.limits import check_limit, declared_count
from rdpg_core.readers.common.listing import (
    ListedLinks,
    Listing,
    Vertices,
    numbered,
    two_mode_ids,
)
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.containers.source import Source
from rdpg_core.readers.formats.parts import choose_part
from rdpg_core.readers.tables.cells import unused_name
from rdpg_core.readers.tables.matrix_entries import (
    check_count,
    from_dense,
    n_entries,
    parse_entries,
    whole_matrix,
)

_FORMATS = {
    **dict.fromkeys(("fullmatrix", "full", "fm"), "fullmatrix"),
    **dict.fromkeys(("lowerhalf", "lh"), "lower"),
    **dict.fromkeys(("upperhalf", "uh"), "upper"),
    **dict.fromkeys(("edgelist1", "edgelist", "el1", "el"), "edgelist1"),
    **dict.fromkeys(("nodelist1", "nodelist", "nl1", "nl"), "nodelist1"),
    **dict.fromkeys(("edgelist2", "el2"), "edgelist2"),
    **dict.fromkeys(("nodelist2", "nl2"), "nodelist2"),
    **dict.fromkeys(("nodelist1b", "nl1b"), "nodelist1b"),
}
_WORD = re.compile(r'"([^"\n]*)"|([^\s,]+)')
_LABELS = re.compile(
    r"(?i)\b(?:(row|col|column|matrix|level)[ \t]+)?labels[ \t]*(:|=?[ \t]*embedded:?)"
)
_SETTING = re.compile(r"(?im)^[ \t]*(?:format|diagonal|n[mrc]?)[ \t]*=.*")


@dataclass(frozen=True)
class _Header:
    format: str
    shape: tuple[int, int]
    two_mode: bool
    n_matrices: int
    diagonal: bool
    labels: dict[str, list[str]]
    embedded: set[str]


def recognises(source: Source) -> bool:
    if not re.match(r"(?i)dl[\s,]", source.opening):
        return False
    return re.search(r"(?i)\bn[rc]?\s*=\s*\d|\bdata\s*:", source.opening) is not None


def read(source: Source, options: ReadOptions) -> Listing:
    start = re.search(r"(?i)\bdata[ \t]*:", source.text)
    if start is None:
        raise InputError("The DL file has no 'data:' line. Put one above the data.")
    header = _read_header(source.text[: start.start()])
    lines = [words for line in source.text[start.end() :].split("\n") if (words := _words(line))]
    reader: Any
    blocks: list[Any]
    if "list" in header.format:
        runs = groupby(lines, key=lambda words: words == ["!"])
        reader, blocks = _from_list, [list(run) for ends, run in runs if not ends] or [[]]
    else:
        words = [word for line in lines for word in line if word != "!"]
        size = len(words) // header.n_matrices
        check_count(len(words), header.n_matrices * _words_per_matrix(header))
        blocks = [words[k * size : (k + 1) * size] for k in range(header.n_matrices)]
        reader = _from_matrix
    if len(blocks) == 1:
        return reader(header, blocks[0])
    titles, parts = header.labels.get("matrix", []), dict[str, Any]()
    for k, block in enumerate(blocks):
        name = titles[k] if k < len(titles) else f"matrix {k + 1}"
        parts[unused_name(name, parts)] = partial(reader, header, block)
    return choose_part(parts, options.part, "matrix")


def _words(text: str) -> list[str]:
    return [bare or quoted for quoted, bare in _WORD.findall(text)]


def _read_header(text: str) -> _Header:
    settings, *rest = _LABELS.split(text)
    listed: dict[str, str] = {}
    embedded: set[str] = set()
    for owner, ending, body in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
        owner = {"col": "column", "level": "matrix"}.get(key := (owner or "").lower(), key)
        sides = [owner] if owner else ["row", "column"]
        if ending != ":":
            embedded.update(sides)
            settings += f" {body}"
        else:
            settings += " " + " ".join(_SETTING.findall(body))
            listed |= dict.fromkeys(sides, _SETTING.sub("", body))

    def setting(name: str, default: str = "") -> str:
        found = re.search(rf"(?i)\b{name}\b[\s=,]*([^\s,]+)", settings)
        return found[1].lower() if found else default

    layout = _FORMATS.get(setting("format", "fullmatrix"))
    if layout is None:
        raise InputError(
            f"The DL format {setting('format')[:40]!r} cannot be read. Export the data as "
            "fullmatrix, edgelist1 or nodelist1."
        )
    rows, columns = (declared_count("vertices", setting(k, setting("n"))) for k in ("nr", "nc"))
    n_matrices = max(1, declared_count("parts", setting("nm", "1")))
    sizes = {"row": rows, "column": columns, "matrix": n_matrices}
    labels = {side: _label_list(body, sizes[side], side) for side, body in listed.items()}
    down, across = ({*map(str.upper, labels.get(side, ()))} for side in ("row", "column"))
    differ = bool(down and across) and down.isdisjoint(across)
    two_mode = layout.endswith("2") or rows != columns or (differ and bool(setting("nr")))
    diagonal = setting("diagonal") not in ("absent", "no")
    return _Header(layout, (rows, columns), two_mode, n_matrices, diagonal, labels, embedded)


def _label_list(text: str, n: int, side: str) -> list[str]:
    """Labels are split at spaces, but people also write one to a line or use only commas."""
    for labels in (_words(text), text.split("\n"), re.split(r"[,\n]", text)):
        if len(found := [label.strip() for label in labels if label.strip()]) == n:
            return found
    if side == "matrix":
        return []
    raise InputError(
        f"The DL file declares {n:,} {side}s but has {len(_words(text)):,} labels for them. "
        "Correct the count, or put quotes around labels with spaces."
    )


def _words_per_matrix(header: _Header) -> int:
    rows, columns = header.shape
    half = None if header.format == "fullmatrix" else header.format
    values = rows * columns if header.two_mode else n_entries(rows, half, header.diagonal)
    return values + rows * ("row" in header.embedded) + columns * ("column" in header.embedded)


def _from_matrix(header: _Header, words: list[str]) -> Listing:
    (height, width), labels = header.shape, dict(header.labels)
    half = None if header.format == "fullmatrix" or header.two_mode else header.format
    if "column" in header.embedded:
        labels["column"], words = words[:width], words[width:]
    if "row" in header.embedded:
        lengths = {"lower": np.arange(height) + 1, "upper": height - np.arange(height)}.get(
            half or "", np.full(height, width)
        ) - (not header.diagonal and not header.two_mode)
        starts = (np.cumsum(lengths + 1) - lengths - 1).tolist()
        labels["row"] = [words[k] for k in starts]
        words = np.delete(np.array(words, dtype=object), starts).tolist()
    entries = parse_entries(words)
    if header.two_mode:
        matrix = entries.reshape(height, width)
    else:
        matrix = whole_matrix(entries, height, half, header.diagonal)
    rows, columns = labels.get("row", []), labels.get("column", [])
    down, across = ([name.upper() for name in side] for side in (rows, columns))
    if len({*down}) < len(down):
        down, across = rows, columns
    if not header.two_mode and down != across and sorted(down) == sorted(across):
        matrix = matrix[:, [across.index(name) for name in down]]
    listing = from_dense(matrix, []).with_links(mutual=half is not None)
    return _named(listing, header, rows, columns)


def _from_list(header: _Header, lines: list[list[str]]) -> Listing:
    rows = _Side(header, "row")
    columns = _Side(header, "column") if header.two_mode else rows
    sources, targets, weights = [], [], []
    for k, words in enumerate(lines):
        source = rows.place(str(k + 1) if header.format == "nodelist1b" else words[0])
        is_pair = header.format.startswith("edgelist")
        for word in words[1:2] if is_pair else words[1:]:
            sources.append(source)
            targets.append(columns.place(word))
            weights.append(words[2] if is_pair and len(words) > 2 else "1")
    check_limit("edges", len(sources))
    ends = np.array([sources, targets], dtype=np.int32)
    listing = Listing(Vertices([]), ListedLinks(ends[0], ends[1], parse_entries(weights)))
    return _named(listing, header, rows.labels(), columns.labels())


class _Side:
    """The rows or the columns, whose labels may only appear as the data goes by."""

    def __init__(self, header: _Header, side: str) -> None:
        self.size = header.shape[side == "column"]
        self.embedded = side in header.embedded
        self.known = list(header.labels.get(side, []))
        self.places = {label: k for k, label in enumerate(self.known)}
        # DL ignores case, but labels that the file itself lists as different stay so.
        self.places = {x.upper(): k for x, k in self.places.items()} | self.places

    def place(self, word: str) -> int:
        if not self.embedded and word.isdecimal() and len(word) < 12:
            if 1 <= int(word) <= self.size:
                return int(word) - 1
        elif (place := self.places.get(word, self.places.get(word.upper()))) is not None:
            return place
        elif self.embedded and len(self.known) < self.size:
            self.known.append(word)
            return self.places.setdefault(word.upper(), len(self.known) - 1)
        raise InputError(
            f"The DL data has {word[:40]!r}, which is not one of the {self.size:,} vertices that "
            "the file declares. Correct it or the count, or add 'labels embedded'."
        )

    def labels(self) -> list[str]:
        unnamed = range(len(self.known) + 1, self.size + 1) if self.known else ()
        return [*self.known, *(f"unnamed {k}" for k in unnamed)]


def _named(listing: Listing, header: _Header, rows: list[str], columns: list[str]) -> Listing:
    height, width = header.shape
    if not header.two_mode:
        return listing.with_vertices(ids=numbered(height), labels=rows or columns or None)
    listing = listing.with_vertices(ids=two_mode_ids(numbered(height), numbered(width)))
    if rows or columns:
        labels = two_mode_ids(rows or numbered(height), columns or numbered(width))
        listing = listing.with_vertices(labels=labels)
    listing = listing.with_links(targets=listing.links.targets + height)
    return listing.with_first_side(height)
