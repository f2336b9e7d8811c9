"""pandas DataFrames, read by the code that reads the same table from a file."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from rdpg_core.errors import InputError
from rdpg_core.readers.common.limits import check_limit
from rdpg_core.readers.common.listing import Listing, Table
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.tables import headings, things
from rdpg_core.readers.tables.cells import spelt
from rdpg_core.readers.tables.matrix import is_series, small_square_is_matrix
from rdpg_core.readers.tables.matrix_entries import lists_ends
from rdpg_core.readers.tables.matrix_names import from_named
from rdpg_core.readers.tables.reading import read_cells
from rdpg_core.readers.tables.table import without_blanks

_WIDEST_LIST = 4  # columns: a source, a target, a weight and a time


def read_frame(frame: pd.DataFrame, options: ReadOptions) -> Listing:
    if frame.empty:
        raise InputError("The DataFrame is empty. Pass an edge list or an adjacency matrix.")
    rows, columns = axis_names(frame.index), axis_names(frame.columns)
    if options.format in (None, "matrix") and not (options.columns or options.roles):
        values = _matrix_values(frame, rows, columns, options)
        if values is not None:
            titles = [spelt(axis.name) for axis in frame.axes]
            two_mode = options.two_mode
            two_mode = things.name_two_kinds(*titles) if two_mode is None else two_mode
            if not two_mode and (rows is None) != (columns is None):
                rows, columns = _counted_as_names(frame, rows, columns)
            listing = from_named(values, rows, columns, two_mode)
            first, second = map(things.side_name, titles)
            return listing.with_links(headings=(first or "Rows", second or "Columns"))
    has_header = columns is not None if options.header is None else options.header
    table = frame_cells(frame, with_index=not options.columns)
    return read_cells(table, replace(options, header=has_header))


def is_matrix(frame: pd.DataFrame, two_mode: bool | None) -> bool:
    """Whether every row and column of the frame is a vertex, and every cell a weight."""
    rows, columns = axis_names(frame.index), axis_names(frame.columns)
    return _matrix_values(frame, rows, columns, ReadOptions(two_mode=two_mode)) is not None


def labels(axis: pd.Index) -> list[str]:
    return [spelt(label) for label in axis.tolist()]


def axis_names(axis: pd.Index) -> list[str] | None:
    """The labels as text, or None if they are only the numbers that pandas gives by default."""
    counted = axis.name is None and axis.equals(pd.RangeIndex(len(axis)))
    return None if counted else labels(axis)


def _counted_as_names(
    frame: pd.DataFrame, rows: list[str] | None, columns: list[str] | None
) -> tuple[list[str] | None, list[str] | None]:
    """Default numbers are names after all if the other axis uses them, in whatever order."""
    down, across = map(labels, frame.axes)
    matched = {*down} == {*across} or (len(down) != len(across) and {*down} & {*across})
    return (down, across) if matched else (rows, columns)


def _matrix_values(
    frame: pd.DataFrame, rows: list[str] | None, columns: list[str] | None, options: ReadOptions
) -> np.ndarray | None:
    """The frame's numbers, if its labels show it to be a matrix. Text would say no more, slowly."""
    titles, (height, width) = columns or [], frame.shape
    if any(dtype.kind in "cmM" for dtype in frame.dtypes):
        return None
    try:
        values = frame.to_numpy(dtype=np.float64, na_value=np.nan)
    except (TypeError, ValueError):
        return None
    if options.format == "matrix" or (rows is not None and {*rows} == {*titles}):
        return values
    if frame.index.nlevels > 1 or _heads_a_list(titles):
        # Vertices may be called u and v, or "in" and "to", but hardly "source" and "target".
        plain = {"source", "from"}.isdisjoint(map(headings.plain, titles))
        return values if plain and height == width and small_square_is_matrix(values) else None
    # What is left of pandas' row numbers after a filter or a sort names nothing.
    labelled = frame.index.name is not None or not pd.api.types.is_integer_dtype(frame.index)
    oblong = not lists_ends(values) if options.two_mode else not titles and width > _WIDEST_LIST
    return values if labelled or oblong or height == width else None


def _heads_a_list(titles: list[str]) -> bool:
    """Whether columns are headed as ends and weights are, and not by the names of vertices."""
    if len(titles) < 2 or is_series(titles):
        return False
    described = len(titles) <= _WIDEST_LIST and any(map(headings.is_heading, titles))
    keyed = any(map(things.is_key, titles[:2]))
    return bool(
        headings.named_ends(titles) or described or keyed or things.name_two_kinds(*titles[:2])
    )


def frame_cells(frame: pd.DataFrame, with_index: bool = True) -> Table:
    """The cells that `to_csv` would write, on the same lines, with an index that says anything."""
    check_limit("cells", frame.size)
    headed = axis_names(frame.columns) is not None
    header, columns = labels(frame.columns), [column for _, column in frame.items()]
    index = frame.index
    with_index = with_index and not headings.named_ends(header)
    if with_index and (any(index.names) or not pd.api.types.is_integer_dtype(index)):
        header = [*map(spelt, index.names), *header]
        columns = [*(index.get_level_values(k) for k in range(index.nlevels)), *columns]
    cells = {}
    for k, (title, column) in enumerate(zip(header, columns, strict=True)):
        try:
            codes, distinct = pd.factorize(column)
        except TypeError:  # Lists and dictionaries, as NetworkX's edge attributes may be.
            codes, distinct = pd.factorize(column.map(spelt, na_action="ignore"))
        texts = pd.Series([*map(spelt, distinct.tolist()), title, ""], dtype=str)
        cells[k] = texts.array.take(np.concatenate([[-2], codes]) if headed else codes)
    table = pd.DataFrame(cells, index=pd.RangeIndex(1, len(frame) + headed + 1))
    return Table(without_blanks(table))
