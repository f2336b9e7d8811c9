"""The two formats of Large Graph Layout, which igraph writes: LGL and NCOL."""

from __future__ import annotations

import re
from dataclasses import replace

from rdpg_core.errors import InputError
from rdpg_core.readers.common.listing import Listing
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.containers.source import Source
from rdpg_core.readers.formats import text_table
from rdpg_core.readers.formats.collector import Collector
from rdpg_core.readers.tables.cells import is_number

_SAMPLE = 2**16  # characters


def is_lgl(source: Source) -> bool:
    """Whether the lines with "#" name vertices, and are not an edge list's comments."""
    if source.suffix == ".lgl" or not source.text[:100].lstrip().startswith("# "):
        return source.suffix == ".lgl"
    rows = [line.split() for line in source.text[:_SAMPLE].rpartition("\n")[0].split("\n")]
    heads = [row[1:] for row in rows if row[:1] == ["#"]]
    others = [row for row in rows if row and row[0] != "#"]
    if any(len(head) != 1 for head in heads) or not others or len(heads) < 2:
        return False
    if any(len(row) > 2 or not all(map(is_number, row[1:])) for row in others):
        return False
    bare = all(len(row) == 1 and not re.search("[,;|]", row[0]) for row in others)
    return bare or not {head[0] for head in heads}.isdisjoint(row[0] for row in others)


def read_lgl(source: Source, options: ReadOptions) -> Listing:
    found, head = Collector(options), None
    for number, line in enumerate(map(str.strip, source.text.split("\n")), 1):
        words = line.removeprefix("#").split()
        if line.startswith("#") and len(words) == 1:
            head = words[0]
            found.mention_vertex(head)
        elif head is not None and not line.startswith("#") and len(words) in (1, 2):
            found.mention_vertex(words[0])
            found.add_link(head, words[0], dict(zip(["weight"], words[1:], strict=False)), True)
        elif line:
            raise InputError(
                f"Line {number} of the LGL file is neither '# name' nor, below one, a neighbour "
                "and its weight. Correct it; names cannot contain spaces."
            )
    return found.listing()


def is_ncol(source: Source) -> bool:
    return source.suffix == ".ncol"


def read_ncol(source: Source, options: ReadOptions) -> Listing:
    """An edge list that is known to have spaces between its cells, and no header."""
    known = replace(options, format="edgelist", header=bool(options.header))
    return text_table.read(source, replace(known, delimiter=options.delimiter or " "))
