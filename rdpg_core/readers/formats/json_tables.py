"""The lists of records in any JSON document, as tables.

A list of objects is a table, and so is an object whose values are all alike, keyed by id. A list
within each record is a table of its own, with a column for the record that it came from.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

from rdpg_core.errors import InputError
from rdpg_core.readers.common.limits import check_limit
from rdpg_core.readers.common.listing import Listing, Table
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.formats.parts import choose_part, offer_vertex_table
from rdpg_core.readers.tables import headings
from rdpg_core.readers.tables.cells import spelt, unused_name
from rdpg_core.readers.tables.reading import read_cells
from rdpg_core.readers.tables.table import frame_of, without_blanks

Record: TypeAlias = dict[str, Any]

IDS, LABELS = ("id", "key", "_id"), ("label", "name")
_TOP = "records"  # the name of a table that is the whole document


def read_tables(document: Any, options: ReadOptions) -> Listing:
    """Read the table that lists links, and offer the one that describes their vertices."""
    tables = _tables(document)
    order = sorted(tables, key=lambda x: (not _has_ends(tables[x]), headings.names_vertex_table(x)))
    as_table = replace(options, format=None, header=True)

    def read(name: str) -> Listing:
        return read_cells(_cells(tables[name]), as_table, "edgelist")

    if len(tables) == 1:
        return read(order[0])
    listing = choose_part({name: partial(read, name) for name in order}, options.part, "list")
    del tables[listing.account.choices["part"]]
    listing = offer_vertex_table(listing, {x: partial(_cells, tables[x]) for x in tables})
    return _offering_vertices(listing, tables)


def with_described_vertices(listing: Listing, document: Any) -> Listing:
    """For links that came without "nodes": offer any other list that describes their vertices."""
    tables = {name: x for name, x in _tables(document).items() if not _has_ends(x)}
    return _offering_vertices(listing, tables)


def _offering_vertices(listing: Listing, tables: dict[str, list[Record]]) -> Listing:
    """With the table that has a record for the most vertices, if that is over half of them."""
    ids = {*listing.vertices.ids}
    described = {name: _n_described(records, ids) for name, records in tables.items()}
    if 2 * max(described.values(), default=0) <= len(ids):
        return listing
    best = max(described, key=described.__getitem__)
    return replace(listing, vertex_table=(best, partial(_cells, tables[best])))


def vertex_table(document: Any) -> Table:
    """The table that is named as holding vertices, or else the longest that lists no links."""
    if isinstance(document, dict) and document and not any(map(_is_nested, document.values())):
        document = [{"id": key, "label": value} for key, value in document.items()]
    elif isinstance(document, list) and not any(map(_is_nested, document)):
        document = [{"label": value} for value in document]
    tables = _tables(document)

    def merit(name: str) -> tuple[bool, bool, int]:
        return headings.names_vertex_table(name), not _has_ends(tables[name]), len(tables[name])

    return _cells(tables[max(tables, key=merit)])


def first_of(record: Record, keys: Sequence[str]) -> Any:
    return next((record[key] for key in keys if record.get(key) is not None), None)


def with_own_fields(record: Record) -> Record:
    """A record together with the fields that some writers keep one level down."""
    for key in ("data", "attributes", "metadata", "properties"):
        if isinstance(record.get(key), dict):
            record = record[key] | {k: x for k, x in record.items() if k != key}
    return record


def cell_text(value: Any) -> str:
    """A value as a table's cell. An object stands for its id, as when d3 puts nodes in links."""
    return spelt(first_of(value, (*IDS, *LABELS)) if isinstance(value, dict) else value)


def _tables(document: Any) -> dict[str, list[Record]]:
    found: dict[str, list[Record]] = defaultdict(list)
    for path, records in _search(document, ""):
        if any(records):
            found[path or _TOP] += records
    if not found:
        raise InputError(
            "The JSON holds no list of records, so it has no links or vertices to read. Export a "
            'list such as [{"source": "a", "target": "b"}], or node-link JSON.'
        )
    return found


def _search(value: Any, path: str) -> Iterator[tuple[str, list[Record]]]:
    """Each table at or below a value, with the path to it."""
    is_root = isinstance(value, dict) and _branches([value]) is not None
    if records := [value] if is_root else _records(value):
        yield from _with_inner_tables(_without_trees(records), path)
    elif isinstance(value, dict):
        for key, inner in value.items():
            yield from _search(inner, f"{path}.{key}".lstrip("."))


def _children(record: Record, key: str) -> list[Record]:
    listed = record.get(key)
    return [x for x in listed if isinstance(x, dict)] if isinstance(listed, list) else []


def _branches(records: list[Record]) -> str | None:
    """The field, such as "children", in which named records hold others that have that field."""
    for record in filter(cell_text, records):
        for key in record:
            if any(key in child and cell_text(child) for child in _children(record, key)):
                return key
    return None


def _without_trees(records: list[Record]) -> list[Record]:
    """The records at every depth of a hierarchy, each holding only the ids of its children."""
    if (key := _branches(records)) is None:
        return records
    found = list(records)
    for record in found:  # The list grows as it is read.
        found += _children(record, key)
    return [
        record | {key: [{key: cell_text(child)} for child in _children(record, key)] or None}
        for record in found
    ]


def _records(value: Any) -> list[Record]:
    """The rows, if a value is a table in any of the shapes that people give one."""
    if isinstance(value, list):
        rows = [x for x in value if isinstance(x, list) and not any(map(_is_nested, x))]
        numbered = [{f"column {k}": cell for k, cell in enumerate(row, 1)} for row in rows]
        return [x for x in value if isinstance(x, dict)] or numbered
    if not isinstance(value, dict) or len(value) < 2:
        return []
    items = list(value.values())
    if all(isinstance(item, dict) for item in items):
        return _keyed_records(value)
    if not all(isinstance(item, list) for item in items):
        return []
    inner = [x for item in items for x in item]
    if any(map(_is_nested, inner)):
        # The lists are one table if their records have the same fields, unlike nodes and links.
        firsts = [item[0] for item in items if item]
        shapes = {frozenset(x) if isinstance(x, dict) else len(x) for x in firsts if _is_nested(x)}
        if len(shapes) > 1 or not all(map(_is_nested, firsts)):
            return []
    elif len({*map(len, items)}) == 1 and value.keys().isdisjoint(map(spelt, inner)):
        return [dict(zip(value, row, strict=True)) for row in zip(*items, strict=True)]
    return [{"key": key, "links": item} for key, item in value.items()]


def _keyed_records(objects: dict[str, Record]) -> list[Record]:
    """Objects by id: each a record, a column as pandas writes them, or a vertex's neighbours."""
    inner = dict.fromkeys(key for item in objects.values() for key in item)
    if _name_vertices(inner, objects) and not headings.named_ends([*objects]):
        return [{"key": key, "links": item} for key, item in objects.items()]
    if not _are_alike(objects.values()):
        return []
    if headings.named_ends([*objects]) or all(map(str.isdecimal, inner)):
        return [{name: column.get(row) for name, column in objects.items()} for row in inner]
    return [{unused_name("key", item): key, **item} for key, item in objects.items()]


def _with_inner_tables(records: list[Record], path: str) -> Iterator[tuple[str, list[Record]]]:
    """The records as flat rows, and then the tables within them."""
    records = [*map(with_own_fields, records)]
    ids = [cell_text(record) or str(k) for k, record in enumerate(records)]
    keys = _fields(records)
    rows: list[Record] = [{} for _ in records]
    inner: dict[str, list[Record]] = defaultdict(list)
    owner = f"{path.rpartition('.')[2] or 'record'} id"
    for key in keys:
        values = [record.get(key) for record in records]
        objects = [value for value in values if isinstance(value, dict)]
        are_neighbours = _name_vertices({name for each in objects for name in each}, {*ids})
        for row, own_id, value in zip(rows, ids, values, strict=True):
            if isinstance(value, dict) and are_neighbours:
                inner[key] += [
                    {"source": own_id, "target": name}
                    | (x if isinstance(x, dict) else {"weight": x})
                    for name, x in value.items()
                ]
            elif isinstance(value, dict):
                row.update({key: text} if (text := cell_text(value)) else _flat(value, key))
            elif isinstance(value, list) and (listed := _records(value)):
                inner[key] += [{owner: own_id} | record for record in listed]
            elif value is not None:
                row[key] = value
    yield path, rows
    for key, listed in inner.items():
        yield from _with_inner_tables(listed, f"{path}.{key}".lstrip("."))


def _flat(value: Record, prefix: str) -> Record:
    """An object's fields under names such as "from.user"."""
    flat = {}
    for key, inner in value.items():
        name = f"{prefix}.{key}"
        flat.update(_flat(inner, name) if isinstance(inner, dict) else {name: inner})
    return flat


def _name_vertices(keys: Iterable[str], ids: Any) -> bool:
    """Whether most of these keys are ids of vertices, and so not the names of fields."""
    known = [key in ids for key in keys]
    return 2 * sum(known) >= len(known) > 0


def _are_alike(objects: Iterable[Record]) -> bool:
    """Whether some field is in all the objects, as in records and not in a document's sections."""
    listed = [item for item in objects if item]
    return len(listed) in Counter(key for item in listed for key in item).values()


def _is_nested(value: Any) -> bool:
    return isinstance(value, dict | list)


def _fields(records: list[Record]) -> list[str]:
    keys = list(dict.fromkeys(key for record in records for key in record))
    check_limit("cells", check_limit("columns", len(keys)) * len(records))
    return keys


def _has_ends(records: list[Record]) -> bool:
    return headings.named_ends([key.rpartition(".")[2] for key in _fields(records)]) is not None


def _n_described(records: list[Record], ids: set[str]) -> int:
    """The most vertices that any one field names, each in just one record."""
    columns = ([spelt(record.get(key)) for record in records] for key in _fields(records))
    return max((len(ids & {*x}) for x in columns if len({*x}) == len(x)), default=0)


def _cells(records: list[Record]) -> Table:
    """The records' own fields come first, so that many nested ones cannot crowd them out."""
    keys = sorted(_fields(records), key=lambda key: key.count("."))
    rows = enumerate([keys, *([spelt(record.get(key)) for key in keys] for record in records)])
    return Table(without_blanks(frame_of(rows)), headed=True)
