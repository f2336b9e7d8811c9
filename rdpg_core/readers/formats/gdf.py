"""GDF, the format of GUESS and Netvizz: a table of vertices above a table of edges."""

from __future__ import annotations

import re

from rdpg_core.errors import InputError
from rdpg_core.readers.common.listing import Listing
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.containers.source import Source
from rdpg_core.readers.formats.collector import Collector

_DEFINITION = re.compile(r"(?i)(node|edge)def>(.*)")
# Either quote may enclose a cell, and an apostrophe within one is only a letter.
_CELL = re.compile(r"""(?:^|,)\s*+(?:(["'])(.*?)\1\s*+(?=,|$)|([^,]*))""")
_TYPE = (
    r"(?i)\s+(?:(?:var)?char|text|string|(?:tiny|small|big)?int(?:eger)?|long|double|float|real"
    r"|decimal|numeric|bool(?:ean)?|default)\b.*"
)


def recognises(source: Source) -> bool:
    return _DEFINITION.match(source.opening) is not None


def read(source: Source, options: ReadOptions) -> Listing:
    found, section = Collector(options), ""
    defaults: dict[str, str] = {}
    for number, line in enumerate(map(str.strip, source.text.split("\n")), 1):
        if heading := _DEFINITION.match(line):
            section, defaults = heading[1].lower(), _columns(heading[2])
        elif section and line:
            cells = _cells(line)
            if any(cells[len(defaults) :]):
                raise InputError(
                    f"Line {number} has {len(cells)} cells where {len(defaults)} were expected. "
                    "Put quotes around text that contains a comma."
                )
            row = defaults | {key: x for key, x in zip(defaults, cells, strict=False) if x}
            if section == "node":
                name = row.pop(next(iter(row)))
                label = next((row.pop(key) for key in row if key.lower() == "label"), None)
                found.add_vertex(name, label, row)
            else:
                plain = {key.lower(): value for key, value in row.items()}
                source_id, target_id = [*row.values(), ""][:2]
                mutual = plain.get("directed", "").lower() not in ("true", "1")
                ends = plain.get("node1", source_id), plain.get("node2", target_id)
                found.add_link(*ends, plain, mutual)
    return found.listing()


def _columns(definitions: str) -> dict[str, str]:
    """Each column's name and its default, from such as "weight DOUBLE default 1"."""
    columns = {}
    for definition in _cells(definitions):
        default = re.search(r"(?i)\sdefault\s+(.*)", definition)
        columns[re.sub(_TYPE, "", definition).strip("'\"")] = (
            default[1].strip("'\"") if default else ""
        )
    return columns


def _cells(line: str) -> list[str]:
    # The space keeps a first cell that is empty from being passed over.
    return [
        quoted.replace(mark * 2, mark) if mark else bare.strip()
        for mark, quoted, bare in _CELL.findall(" " + line)
    ]
