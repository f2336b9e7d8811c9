"""An edge list with a time or layer column, as snapshots on one set of vertices."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from rdpg_core.arrays import Ints
from rdpg_core.errors import InputError, check_choice, check_integer
from rdpg_core.graphs.graph import Graph
from rdpg_core.readers.assemble import assemble
from rdpg_core.readers.containers.source import File
from rdpg_core.readers.gateway import list_network
from rdpg_core.readers.listing import Listing
from rdpg_core.readers.merging import merge
from rdpg_core.readers.options import ReadOptions
from rdpg_core.readers.tables.cells import MISSING, numbers, some
from rdpg_core.readers.tables.edge_columns import MOST_SNAPSHOTS
from rdpg_core.readers.tables.times import read_dates
from rdpg_core.wording import count

Bins: TypeAlias = int | str | Sequence[Any] | None

# From the finest: pandas' code for each period, and how its start is written.
PERIODS = {
    "minute": ("min", "%Y-%m-%d %H:%M"),
    "hour": ("h", "%Y-%m-%d %H:00"),
    "day": ("D", "%Y-%m-%d"),
    "week": ("W", "week of %Y-%m-%d"),
    "month": ("M", "%Y-%m"),
    "quarter": ("Q", "%Y Q%q"),
    "year": ("Y", "%Y"),
}
_FEW = 12  # So many distinct times are waves of a study, and are not binned unasked.


@dataclass(frozen=True, eq=False)
class Snapshots:
    """Graphs of one kind on the same vertices, in order.

    Attributes:
        labels: the time, period or layer of each graph.
        column: the name of the column that split the links.
        scale: what that column holds: "dates", "numbers" or "names".
        notes: how the file was read and binned.
    """

    graphs: tuple[Graph, ...]
    labels: tuple[str, ...]
    column: str
    scale: str
    notes: tuple[str, ...]


def read_series(
    source: File,
    vertices: File | None = None,
    column: str | int | None = None,
    bins: Bins = None,
    day_first: bool | None = None,
    **overrides: Any,
) -> Snapshots:
    """Read an edge list into at most 50 snapshots. Empty ones are left out, with a note.

    Args:
        source, vertices, overrides: as for `read_graph`.
        column: the times or layers, by name or counted from 0. By default the first of the
            `series_columns` in the file's `ImportReport`.
        bins: a number of equal spans, their boundaries, "each" for every distinct value, or for
            dates a key of `PERIODS`. By default a few distinct values are a snapshot each, and
            more are binned so that a snapshot has about a link for each vertex, or more.
        day_first: whether 01/02/2024 is in February. Guessed by default.

    >>> from io import BytesIO
    >>> series = read_series(BytesIO(b"from,to,year\\na,b,2020\\nb,c,2020\\na,c,2021\\n"))
    >>> series.labels, [graph.n_edges for graph in series.graphs]
    (('2020', '2021'), [2, 1])
    """
    options = ReadOptions.of(overrides)
    listing = list_network(source, vertices, options)
    name, cells = _take_column(listing, column, options)
    whole = assemble(listing, options)[0]
    notes = [*listing.notes]
    if missing := (lines := cells.index[cells.str.lower().isin(MISSING)]).tolist():
        notes.append(f"Left out {count(len(lines), 'row')} with no {name!r}: line {some(missing)}.")
    codes, distinct = pd.factorize(cells.mask(cells.index.isin(lines)))
    values, scale = _read_values(pd.Series(distinct, name=name), cells, day_first, notes)
    usual = int(np.clip(len(cells) // whole.n_vertices, 2, 2 * _FEW))
    places, labels = _binned(values, scale, bins, usual)
    places = np.append(places, -2)[codes]
    if outside := int((places == -1).sum()):
        notes.append(f"Left out {count(outside, 'row')} outside the bins.")

    filled = np.unique(places[places >= 0])
    if not 2 <= len(filled) <= MOST_SNAPSHOTS:
        raise InputError(
            f"The column {name!r} gives {count(len(filled), 'snapshot')}, and a series needs 2 to "
            f"{MOST_SNAPSHOTS}. Choose other bins, or another column."
        )
    if empty := int(filled[-1] - filled[0] + 1 - len(filled)):
        notes.append(f"Left out {count(empty, 'span')} of time with no links.")
    graphs = [_snapshot(whole, listing, np.flatnonzero(places == k), options) for k in filled]
    if options.weighted is None and all((graph.adjacency.data == 1).all() for graph in graphs):
        graphs = [replace(graph, weighted=False) for graph in graphs]  # Links only recurred.
    notes.append(f"Split the links by {name!r} into {len(graphs)} {graphs[0].kind} snapshots.")
    return Snapshots(tuple(graphs), tuple(labels[k] for k in filled), name, scale, tuple(notes))


def _take_column(
    listing: Listing, column: str | int | None, options: ReadOptions
) -> tuple[str, pd.Series]:
    if listing.link_table is None:
        raise InputError(
            "Only an edge list can be split into snapshots. Save the network with a row for each "
            "link, and a column for its time or layer."
        )
    names, offered = listing.guesses["column_names"], listing.guesses["series_columns"]
    if column is None and not offered:
        raise InputError(f"None of {some(names, 20)} looks like times or layers. Name the column.")
    if isinstance(column, int | np.integer):
        column = names[check_integer("column", column, 0, len(names) - 1)]
    place = names.index(check_choice("column", offered[0] if column is None else column, names))
    if place in listing.guesses["columns"] or place == options.weight:
        raise InputError(
            f"{names[place]!r} is an end or the weight of each link. Choose another column, or set "
            "the columns and weight options."
        )
    if place == listing.guesses["weight"]:
        listing.weights = listing.guesses["weight"] = None
    return names[place], listing.link_table[place]


def _read_values(
    distinct: pd.Series, cells: pd.Series, day_first: bool | None, notes: list[str]
) -> tuple[pd.Series, str]:
    if distinct.empty:
        raise InputError("The column of times is empty. Choose another.")
    values, scale = read_dates(distinct, day_first, notes), "dates"
    if values is None:
        values, scale = pd.Series(numbers(distinct)).replace([np.inf, -np.inf], np.nan), "numbers"
        few = len(distinct) <= MOST_SNAPSHOTS
        if values.isna().mean() > 0.5 or (few and (values.hasnans or not values.is_unique)):
            return distinct, "names"
    if len(unread := distinct[values.isna().to_numpy()]):
        raise InputError(
            f"Line {cells.index[cells == unread.iloc[0]][0]} has {unread.iloc[0][:40]!r} among "
            f"the {scale}. Correct it, or leave the cell empty."
        )
    return values, scale


def _binned(values: pd.Series, scale: str, bins: Bins, usual: int) -> tuple[Ints, Any]:
    """Each value's bin, -1 if it is in none, and the bins' labels by number."""
    if scale == "names":
        if bins is not None and not (isinstance(bins, str) and bins == "each"):
            raise InputError("The column holds names, which cannot be binned. Leave bins unset.")
        return _layers(values)
    if bins is None:
        bins = _usual_bins(values, scale, usual)
    if isinstance(bins, str):
        if (
            check_choice("bins", bins, ["each", *PERIODS] if scale == "dates" else ["each"])
            == "each"
        ):
            places, distinct = pd.factorize(values, sort=True)
            return places, _written(distinct)
        periods = values.dt.to_period(PERIODS[bins][0])
        places = periods.astype(np.int64).to_numpy()
        firsts = dict(zip(places - places.min(), periods, strict=True))
        starts = {k: x.start_time if bins == "week" else x for k, x in firsts.items()}
        return places - places.min(), {k: x.strftime(PERIODS[bins][1]) for k, x in starts.items()}
    bounds = _boundaries(values, scale, bins)
    places = np.minimum(bounds.searchsorted(values, side="right") - 1, len(bounds) - 2)
    labels = [f"{start} to {end}" for start, end in pairwise(_written(bounds))]
    return np.where(values > bounds[-1], -1, places), labels


def _layers(names: pd.Series) -> tuple[Ints, list[str]]:
    """In the file's order, unless they are numbered as "wave 2" and "wave 10" are."""
    order = names.tolist()
    if len({re.sub(r"\d+", "0", name) for name in order}) == 1:
        order.sort(key=lambda name: [float(x) for x in re.findall(r"\d+", name)])
    return pd.Index(order).get_indexer(names), order


def _usual_bins(values: pd.Series, scale: str, usual: int) -> int | str:
    most = max(_FEW, usual)
    if values.nunique() <= most:
        return "each"
    for name, (code, _) in PERIODS.items() if scale == "dates" else ():
        if 3 <= values.dt.to_period(code).nunique() <= most:
            return name
    return usual


def _boundaries(values: pd.Series, scale: str, bins: Any) -> pd.Index:
    if np.ndim(bins) == 0:
        n, low, high = check_integer("bins", bins, 2, MOST_SNAPSHOTS), values.min(), values.max()
        if scale == "dates":
            return pd.date_range(low, high, periods=n + 1, unit="us")
        return pd.Index(np.linspace(low, high, n + 1))
    try:
        bounds = pd.DatetimeIndex(bins) if scale == "dates" else pd.Index(bins, dtype=np.float64)
        if len(bounds) > 2 and bounds.is_unique and bounds.is_monotonic_increasing:
            return bounds.tz_localize(None) if scale == "dates" else bounds
    except (TypeError, ValueError):
        pass
    raise InputError(f"The bins' boundaries must be three or more {scale}, in rising order.")


def _written(values: pd.Index) -> list[str]:
    """As briefly as tells them apart."""
    if isinstance(values, pd.DatetimeIndex):
        styles = ("%Y-%m-%d", "%Y-%m-%d %H:%M", "%Y-%m-%d %H:%M:%S", "%Y-%m-%d %H:%M:%S.%f")
        ways = (values.strftime(style).tolist() for style in styles)
    else:
        ways = (
            [np.format_float_positional(x, digits, trim="-") for x in values] for digits in (2, 17)
        )
    for labels in ways:
        if len(set(labels)) == len(labels):
            break
    return labels


def _snapshot(whole: Graph, listing: Listing, links: Ints, options: ReadOptions) -> Graph:
    part = replace(listing, notes=[])
    part.take_links(links)
    adjacency = merge(part, options, whole.directed, whole.weighted)[0]
    return replace(whole, adjacency=adjacency, notes=tuple(part.notes))
