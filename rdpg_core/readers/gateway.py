"""Reading a network file: the public functions, and the steps that they take."""

from __future__ import annotations

from dataclasses import dataclass
from io import BytesIO
from typing import Any

import pandas as pd

from rdpg_core.errors import InputError, check_choice
from rdpg_core.graphs.graph import Graph
from rdpg_core.readers.assemble import assemble
from rdpg_core.readers.common.listing import Listing
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.common.plan import PlanError
from rdpg_core.readers.containers.source import File, load
from rdpg_core.readers.modes import settle_sides
from rdpg_core.readers.names import settle_names
from rdpg_core.readers.recognition import FORMATS, read_listing, read_vertex_table
from rdpg_core.readers.report import ImportReport
from rdpg_core.readers.tables.vertex_table import join

_GUESS_EVERYTHING = ReadOptions()


@dataclass(frozen=True, eq=False)
class Imported:
    """A network that was read from a file.

    Attributes:
        graph: The network.
        report: What was guessed, any questions about it, and where every row went.
    """

    graph: Graph
    report: ImportReport


def read_graph(
    source: File, vertices: File | pd.DataFrame | None = None, **overrides: Any
) -> Graph:
    """Read a network file of any known format, and optionally a table of its vertices.

    Loops are dropped, and links become undirected and 0/1 unless `directed`, `weighted`,
    `two_mode` or `as_it_is` is set. The graph's `notes` say what that changed, after any questions
    about how the file should be read.

    Args:
        source: The network's path, or a file that is open in binary mode.
        vertices: The same for a table with a row for each vertex, or else a DataFrame. It is
            joined as a CSV file would be, and an index of names or ids counts as a column.
        **overrides: Any fields of `ReadOptions`, such as `as_it_is=True`, `missing=["NA"]` or
            `ignore_case=True`.

    Returns:
        The graph, with the vertex table's columns as its `attributes`.

    Raises:
        InputError: If a file cannot be opened or read, or an option is not valid.

    >>> from io import BytesIO
    >>> graph = read_graph(BytesIO(b"from;to\\nAda;Bo\\nBo;Ada\\nBo;007\\n"))
    >>> graph.names, graph.n_edges
    (('Ada', 'Bo', '007'), 2)
    >>> read_graph(BytesIO(b"from,to\\na,b\\na,b\\nb,c\\n"), weighted=True).weighted_edges()[2]
    array([2., 1.])
    >>> untidy = BytesIO(b"from,to\\nAda,Bo\\nbo,Cy\\nCy,NA\\n")
    >>> read_graph(untidy, missing=["NA"], ignore_case=True).n_vertices
    3
    """
    if isinstance(vertices, pd.DataFrame):
        is_numbered = vertices.index.equals(pd.RangeIndex(len(vertices)))
        has_index = not is_numbered or vertices.index.name is not None
        vertices = BytesIO(vertices.to_csv(index=has_index).encode())
    return import_network(source, vertices, ReadOptions.of(overrides)).graph


def import_network(
    source: File, vertices: File | None = None, options: ReadOptions = _GUESS_EVERYTHING
) -> Imported:
    """Read a file as `read_graph` does, and also report how it was read.

    Args:
        source: The network's path, or a file that is open in binary mode.
        vertices: The same for a table with a row for each vertex.
        options: How to read them. By default everything is guessed.

    Returns:
        The graph and its `ImportReport`.

    Raises:
        InputError: If a file cannot be opened or read.

    >>> from io import BytesIO
    >>> mail = BytesIO(b"sender,recipient\\nann,bob\\nann,bob\\nbob,cy\\n")
    >>> import_network(mail, options=ReadOptions(as_it_is=True)).report.example
    'ann → bob, 2 times'
    """
    return Imported(*assemble(list_network(source, vertices, options), options))


def list_network(source: File, vertices: File | None, options: ReadOptions) -> Listing:
    """The links as the file lists them, with the vertex table joined."""
    return with_vertex_table(parse_network(source, options), vertices, options)


def parse_network(source: File, options: ReadOptions) -> Listing:
    """The slow part of reading, which does not depend on any vertex table."""
    if options.format is not None:
        check_choice("format", options.format, FORMATS)
    listing = read_listing(load(source, options.encoding), options)
    if options.part is not None and "part" not in listing.account.choices:
        raise InputError(
            f"The file holds only one network, and no part {options.part!r}. Clear the part option."
        )
    return settle_sides(settle_names(listing, options), options)


def with_vertex_table(listing: Listing, vertices: File | None, options: ReadOptions) -> Listing:
    """Join the given vertex table, or else any that came in the network's own file."""
    if vertices is not None:
        try:
            return join(listing, read_vertex_table(load(vertices)), options)
        except InputError as error:
            columns = error.vertex_columns if isinstance(error, PlanError) else ()
            raise PlanError(
                f"Cannot use the vertex table. {error}", listing.plan, columns
            ) from error
    if listing.vertex_table is None:
        return listing
    # Nobody asked for this table, so its faults are notes and not errors.
    name, read = listing.vertex_table
    try:
        return join(listing.noting(f"Took {name!r} as the vertex table."), read(), options)
    except InputError as error:
        return listing.noting(f"Did not use {name!r} as the vertex table. {error}")
