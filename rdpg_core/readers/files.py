"""Files held in memory, and telling a network's file from the table of its vertices."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field, replace
from enum import IntEnum
from io import BytesIO
from pathlib import Path
from typing import Any

from rdpg_core.errors import InputError
from rdpg_core.readers.assemble import assemble
from rdpg_core.readers.containers.source import load
from rdpg_core.readers.gateway import Imported, import_network, list_network
from rdpg_core.readers.options import ReadOptions
from rdpg_core.readers.tables import headings
from rdpg_core.readers.tables.cells import is_number

_FEWEST_DESCRIBED = 0.25  # of the vertices: a table may be of just the smaller of two modes


@dataclass(frozen=True)
class File:
    name: str
    content: bytes = field(repr=False)

    @classmethod
    def at(cls, path: str | Path) -> File:
        source = load(path)
        return cls(source.name, source.data)

    def open(self) -> BytesIO:
        stream = BytesIO(self.content)
        stream.name = self.name
        return stream


@dataclass(frozen=True)
class Files:
    """A network's file, any table of its vertices, and how they are to be read."""

    network: File
    vertices: File | None = None
    options: ReadOptions = field(default_factory=lambda: ReadOptions(as_it_is=True))

    def read(self) -> Imported:
        vertices = self.vertices.open() if self.vertices else None
        return import_network(self.network.open(), vertices, self.options)

    def with_vertices(self, table: File | None) -> Files:
        return replace(self, vertices=table, options=replace(self.options, vertex_id=None))

    @property
    def overrides(self) -> dict[str, Any]:
        """The options that are not at their defaults."""
        return {k: v for k, v in vars(self.options).items() if v != getattr(ReadOptions, k)}


class _Network(IntEnum):
    """How plainly a file is a network."""

    REFUSED, DOUBTED, LIKELY, CERTAIN = range(4)


def pair(first: File, second: File) -> Files:
    """Two files, given in either order, as a network and its vertex table.

    >>> pair(File("a", b"id,team\\nAda,x\\nBo,y\\n"), File("b", b"Ada,Bo\\n")).network.name
    'b'
    """
    network, table = sorted(
        (first, second), key=lambda x: (headings.names_vertex_table(x.name), -len(x.content))
    )
    if (own := _judge(table)) == _Network.REFUSED:
        return Files(network, table)
    if (other := _judge(network)) == own == _Network.CERTAIN:
        raise InputError(
            f"Both {first.name} and {second.name} are networks. Upload one here, and the other on "
            "the Compare page."
        )
    swaps = own > other or (own == other and not _matches(table, Files(network)))
    return Files(table, network) if swaps else Files(network, table)


def describes(table: File, files: Files) -> bool:
    """Whether a file that came by itself is no network, but a table of this one's vertices."""
    return _judge(table) <= _Network.DOUBTED and _matches(table, files)


def _judge(file: File) -> _Network:
    options = ReadOptions(as_it_is=True)
    try:
        listing = list_network(file.open(), None, options)
        report = assemble(listing, options)[1]
    except InputError:
        return _Network.REFUSED
    if report.plan is None or headings.named_ends(report.plan.headings):
        return _Network.CERTAIN
    # Any two columns of numbers share a few, but shared words are vertices.
    shares_words = listing.convincing and not is_number(listing.ids[0])
    sure = not report.questions or (shares_words and report.layout != "matrix")
    return _Network.LIKELY if sure else _Network.DOUBTED


def _matches(table: File, files: Files) -> bool:
    with suppress(InputError):
        report = files.with_vertices(table).read().report
        n = report.n_vertices - len(report.only_in_table)
        return n - len(report.not_in_table) > _FEWEST_DESCRIBED * n
    return False
