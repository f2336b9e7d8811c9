"""Files held in memory, and telling a network's file from the table of its vertices."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import partial
from io import BytesIO
from pathlib import Path
from typing import Any

from rdpg_core.errors import InputError
from rdpg_core.lazy import lazy
from rdpg_core.readers.assemble import assemble
from rdpg_core.readers.common.listing import Listing
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.containers.source import load
from rdpg_core.readers.gateway import Imported, import_network, parse_network, with_vertex_table
from rdpg_core.readers.tables import headings
from rdpg_core.readers.tables.cells import is_number

_FEWEST_DESCRIBED = 0.25  # of the vertices: a table may be of just the smaller of two modes
# Any network may raise a question that these options answer, so it does not suggest a vertex table.
_OF_ANY_NETWORK = frozenset({"directed", "missing", "ignore_case"})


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
    subjects: File | None = None  # a table that describes the networks with which it is compared

    def read(self) -> Imported:
        vertices = self.vertices.open() if self.vertices else None
        return import_network(self.network.open(), vertices, self.options)

    def with_vertices(self, table: File | None) -> Files:
        return replace(
            self,
            vertices=table,
            options=replace(self.options, vertex_id=None, vertex_rows_from=None),
        )

    @property
    def overrides(self) -> dict[str, Any]:
        """The options that are not at their defaults."""
        return {k: v for k, v in vars(self.options).items() if v != getattr(ReadOptions, k)}


class _Likelihood(IntEnum):
    """How plainly a file is a network."""

    REFUSED, POSSIBLE, LIKELY, CERTAIN = range(4)


class Dropped:
    """A file that may be a network or a vertex table. It is parsed as a network at most once."""

    def __init__(self, file: File, options: ReadOptions | None = None) -> None:
        self.files = Files(file) if options is None else Files(file, None, options)

    def read(self, table: File | None = None) -> Imported:
        """The file as a network, with this table of its vertices."""
        if isinstance(listing := self._listing, InputError):
            raise listing
        options = self.files.with_vertices(table).options
        joined = with_vertex_table(listing, table.open() if table else None, options)
        return Imported(*assemble(joined, options))

    def described_by(self, table: Dropped) -> Imported | None:
        """The same, if the other file is no network and has rows for this one's vertices."""
        return self._matching(table) if table._likelihood <= _Likelihood.POSSIBLE else None

    @lazy
    def alone(self) -> Imported | InputError:
        """The file as a network without a vertex table, or why it is none."""
        try:
            return self.read()
        except InputError as error:
            return error

    @lazy
    def _listing(self) -> Listing | InputError:
        try:
            return parse_network(self.files.network.open(), self.files.options)
        except InputError as error:
            return error

    @lazy
    def _likelihood(self) -> _Likelihood:
        listing = self._listing
        if isinstance(listing, InputError):
            return _Likelihood.REFUSED
        if listing.plan is None or headings.named_ends(listing.plan.headings):
            return _Likelihood.CERTAIN
        if isinstance(alone := self.alone, InputError):
            return _Likelihood.REFUSED
        # Any two columns of numbers share a few, but shared words are vertices.
        shares_words = listing.convincing and not is_number(listing.vertices.ids[0])
        is_settled = all(
            x and not _OF_ANY_NETWORK.isdisjoint(x[0].options) for x in alone.report.answers
        )
        sure = is_settled or (shares_words and alone.report.layout != "matrix")
        return _Likelihood.LIKELY if sure else _Likelihood.POSSIBLE

    def _matching(self, table: Dropped) -> Imported | None:
        try:
            imported = self.read(table.files.network)
        except InputError:
            return None
        report = imported.report
        if report.vertex_rows_from is not None and report.only_in_table:
            return None  # Any table that is long enough would match so.
        n = report.n_vertices - len(report.only_in_table)
        return imported if n - len(report.not_in_table) > _FEWEST_DESCRIBED * n else None


def pair(first: File, second: File) -> tuple[Files, Callable[[], Imported]]:
    """Tell which of two files is the network, and which the table of its vertices.

    Returns:
        The files in their places, and a function that reads them without parsing either again.

    Raises:
        InputError: If both files are plainly networks.

    >>> files, read = pair(File("a", b"id,team\\nAda,x\\nBo,y\\n"), File("b", b"Ada,Bo\\n"))
    >>> files.network.name, read().graph.attributes["team"].tolist()
    ('b', ['x', 'y'])
    """
    files = sorted(
        (first, second), key=lambda x: (headings.names_vertex_table(x.name), -len(x.content))
    )
    network, table = map(Dropped, files)
    if (own := table._likelihood) != _Likelihood.REFUSED:
        if (other := network._likelihood) == own == _Likelihood.CERTAIN:
            raise InputError(
                f"Both {first.name} and {second.name} are networks. Upload one here, and the "
                "other on the Compare page."
            )
        if own > other or (own == other and not network._matching(table)):
            network, table = table, network
    vertices = table.files.network
    return network.files.with_vertices(vertices), partial(network.read, vertices)
