"""An edge list with a time or layer column, as snapshots on one set of vertices."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from rdpg_core.arrays import Floats, Ints
from rdpg_core.errors import InputError
from rdpg_core.graphs.graph import Graph
from rdpg_core.readers import time_bins
from rdpg_core.readers.assemble import assemble_as
from rdpg_core.readers.common.limits import check_limit
from rdpg_core.readers.common.listing import Listing
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.containers.source import File
from rdpg_core.readers.exposure import Exposure
from rdpg_core.readers.gateway import list_network
from rdpg_core.readers.kinds import settle_kind
from rdpg_core.readers.merging import merge
from rdpg_core.readers.tables import headings
from rdpg_core.readers.tables.cells import MISSING, numbers, some
from rdpg_core.readers.tables.splitting import Split, take_column
from rdpg_core.readers.tables.times import is_time_heading, period_start, read_dates
from rdpg_core.readers.time_bins import MOST_SNAPSHOTS as MOST_SNAPSHOTS
from rdpg_core.readers.time_bins import PERIODS as PERIODS
from rdpg_core.readers.time_bins import Bins as Bins
from rdpg_core.wording import count

PARTIAL = 0.85  # of a usual span's links; February holds 0.9 of January's
_MOST_NAMES = 50  # among more values, a cell that is no number is a slip


@dataclass(frozen=True, eq=False)
class Snapshots:
    """Graphs of one kind on the same vertices, in order.

    Attributes:
        labels: the time, period or layer of each graph.
        column: the name of the column that split the links.
        scale: what that column holds: "dates", "numbers" or "names".
        notes: how the file was read and binned.
        ordered: False for layers, which have no order in time.
        counts: the graphs with their weights and repeats, unless those were turned off.
        coverage: the time that each covers, as a share of a usual span.
        after_gaps: the numbers of those that follow an empty span, such as a night.
        lasting: whether links have a start and an end.
    """

    graphs: tuple[Graph, ...]
    labels: tuple[str, ...]
    column: str
    scale: str
    notes: tuple[str, ...]
    ordered: bool = True
    counts: tuple[Graph, ...] | None = None
    coverage: Floats | None = None
    after_gaps: tuple[int, ...] = ()
    lasting: bool = False
    _cutter: _Cutter | None = field(default=None, repr=False)
    _treatments: tuple[Callable[[Graph], Graph], ...] = field(default=(), repr=False)

    def pair(self, first: int, second: int) -> tuple[Graph, Graph]:
        """Two snapshots by number, cut to equal stretches of time for `compare`."""
        graphs = [self.graphs[first], self.graphs[second]]
        if (cutter := self._cutter) and cutter.exposure:
            for side, stretch in enumerate(cutter.exposure.equal_stretches(first, second)):
                links = cutter.links[(first, second)[side]]
                if len(kept := cutter.exposure.within(links, stretch)) < len(links):
                    graphs[side] = cutter.graph(kept)
                    for treat in self._treatments:
                        graphs[side] = treat(graphs[side])
        return graphs[0], graphs[1]

    def map(self, treat: Callable[[Graph], Graph]) -> Snapshots:
        """With a function, such as `Graph.flattened`, applied to each graph. `counts` stay."""
        graphs = tuple(map(treat, self.graphs))
        return replace(self, graphs=graphs, _treatments=(*self._treatments, treat))


@dataclass(frozen=True, eq=False)
class _Cutter:
    """Makes a graph, of the kind of the `whole`, from any of a listing's links."""

    whole: Graph
    listing: Listing
    options: ReadOptions
    links: Sequence[Ints]
    exposure: Exposure | None

    def graph(self, links: Ints) -> Graph:
        part = self.listing.take_links(links)
        merged = merge(part, self.options, self.whole.directed, self.whole.weighted)
        return replace(self.whole, adjacency=merged.adjacency, notes=merged.notes)

    def counting(self) -> _Cutter:
        """For 0/1 graphs: the same edges, each with the total weight of the links that made it."""
        weights = self.listing.links.weights
        if weights is not None and self.options.weight != "none":
            weights = np.nan_to_num(weights, nan=1, posinf=1, neginf=0)
            weights = weights * (weights > max(self.options.threshold, 0))
        listing, whole = (
            self.listing.with_links(weights=weights),
            replace(self.whole, weighted=True),
        )
        return replace(self, listing=listing, whole=whole)


def read_series(
    source: File,
    vertices: File | None = None,
    column: str | int | None = None,
    bins: Bins = None,
    day_first: bool | None = None,
    **overrides: Any,
) -> Snapshots:
    """Read an edge list into at most 500 snapshots. Empty ones are left out, with a note.

    A link with a start and an end is in every snapshot from the one to the other.

    Args:
        source, vertices, overrides: as for `read_graph`.
        column: the times or layers, by name or counted from 0. By default the first of the
            `series_columns` in the file's `ImportReport`.
        bins: a number of equal spans; their boundaries; their width, such as 5.0 or "30 min";
            "each" for every distinct value; or for dates one of `PERIODS`. By default a few
            distinct values are a snapshot each, and more are binned so that a snapshot has about
            a link for each vertex, or more.
        day_first: whether 01/02/2024 is in February. Guessed by default.

    >>> from io import BytesIO
    >>> series = read_series(BytesIO(b"from,to,year\\na,b,2020\\nb,c,2020\\na,c,2021\\n"))
    >>> series.labels, [graph.n_edges for graph in series.graphs]
    (('2020', '2021'), [2, 1])
    """
    options = ReadOptions.of(overrides | {"day_first": day_first})
    listing = list_network(source, vertices, options)
    listing, split = take_column(listing, column, options)
    listing, kind = settle_kind(listing, options)
    (whole, report), name = assemble_as(listing, kind, options), str(split.cells.name)
    notes = [*(report.questions or report.doubts), *listing.account.notes]
    timed = ~split.cells.str.lower().isin(MISSING).to_numpy()
    if lines := split.cells.index[~timed].unique().tolist():
        notes.append(f"Left out {count(len(lines), 'row')} with no {name!r}: line {some(lines)}.")
    listing = replace(listing, cells=None).take_links(np.flatnonzero(timed))
    times = _Times.of(split, timed, options.day_first, notes)
    spans = times.spans(bins, len(times.starts) // whole.n_vertices)
    places, links = _binned(times, spans, name, notes)
    labels, exposure = times.labels(spans, places), None
    # Spans that hold equally many of the file's times, as with a wave in each, are fair already.
    if spans and np.ptp(np.unique(spans.place(times.distinct), return_counts=True)[1]):
        exposure = Exposure.of(times.starts, times.ends, times.dated, spans, places, links)
        notes += _about_exposure(exposure, labels)

    cutter = _Cutter(whole, listing, options, links, exposure)
    graphs = counts = tuple(map(cutter.graph, links))
    if options.weighted is None and not whole.weighted:
        counts = tuple(map(cutter.counting().graph, links))
    elif options.weighted is None and all((graph.adjacency.data == 1).all() for graph in graphs):
        graphs = tuple(replace(graph, weighted=False) for graph in graphs)  # Links only recurred.
        cutter = replace(cutter, whole=replace(whole, weighted=False))
    notes.append(f"Split the links by {name!r} into {len(graphs)} {graphs[0].kind} snapshots.")
    return Snapshots(
        graphs,
        tuple(labels),
        name,
        times.scale,
        tuple(notes),
        ordered=times.are_ordered(name),
        counts=counts,
        coverage=exposure.shares if exposure else None,
        after_gaps=tuple((np.flatnonzero(np.diff(places) > 1) + 1).tolist()),
        lasting=bool((times.ends > times.starts).any()),
        _cutter=cutter,
    )


@dataclass(frozen=True, eq=False)
class _Times:
    """Each link's start and end, among the `distinct` times. A name's time is its place in order.

    `texts` are the file's own words for the distinct times, if those are to be their labels.
    """

    starts: Floats
    ends: Floats
    distinct: Floats
    scale: str
    texts: list[str] | None

    @classmethod
    def of(cls, split: Split, timed: Any, day_first: bool | None, notes: list[str]) -> _Times:
        cells = pd.concat([part[timed] for part in split if part is not None])
        codes, found = pd.factorize(cells.mask(cells.str.lower().isin(MISSING).to_numpy()))
        texts, n = pd.Series(found, name=split.cells.name), int(timed.sum())
        values, scale = _read_values(texts, cells, day_first, notes)
        distinct, firsts = np.unique(values, return_index=True)
        times = np.append(values, distinct[-1])[codes]  # A link with no end lasts to the last.
        starts, ends = times[:n], times[-n:]
        if split.ends is not None:
            if (ends < starts).any():
                raise InputError(
                    f"The link on line {cells.index[np.argmax(ends < starts)]} ends before it "
                    f"starts. Correct its {split.cells.name!r} or its {split.ends.name!r}."
                )
            notes.append(
                f"A link is in every snapshot from its {split.cells.name!r} to its "
                f"{split.ends.name!r}{', or to the last if it has none' * bool((codes < 0).any())}."
            )
        own = scale == "names" or (scale == "dates" and all(map(period_start, texts)))
        return cls(starts, ends, distinct, scale, texts[firsts].tolist() if own else None)

    @property
    def dated(self) -> bool:
        return self.scale == "dates"

    def spans(self, bins: Bins, affordable: int) -> time_bins.Spans | None:
        if self.scale != "names":
            return time_bins.spans_for(self.distinct, self.dated, bins, affordable)
        if bins is not None and not (isinstance(bins, str) and bins == "each"):
            raise InputError("The column holds names, which cannot be binned. Leave bins unset.")
        return None

    def labels(self, spans: time_bins.Spans | None, places: Ints) -> list[str]:
        if spans:
            return time_bins.labels(spans, places, self.dated)
        return self.texts or time_bins.written(self.distinct, self.dated)

    def are_ordered(self, heading: str) -> bool:
        if self.dated or is_time_heading(heading):
            return True
        if not headings.LAYER.isdisjoint(headings.split_heading(heading)):
            return False
        return self.texts is None or _numbers_in(self.texts) is not None


def _read_values(
    distinct: pd.Series, cells: pd.Series, day_first: bool | None, notes: list[str]
) -> tuple[Floats, str]:
    if distinct.empty:
        raise InputError("The column of times is empty. Choose another.")
    if (dates := read_dates(distinct, day_first, notes)) is not None:
        values, unread, scale = time_bins.seconds(dates), dates.isna().to_numpy(), "dates"
    else:
        values, scale = numbers(distinct), "numbers"
        unread = ~np.isfinite(values)
        few = len(distinct) <= _MOST_NAMES
        if unread.mean() > 0.5 or (few and (unread.any() or len(set(values)) < len(values))):
            keys = _numbers_in(distinct.tolist()) or [[0]] * len(distinct)
            order = sorted(range(len(keys)), key=keys.__getitem__)
            return np.argsort(order).astype(np.float64), "names"
    if unread.any():
        cell = distinct[unread].iloc[0]
        raise InputError(
            f"Line {cells.index[cells == cell][0]} has {cell[:40]!r} among the {scale}. Correct "
            f"it{', set the day-first option' * (scale == 'dates')}, or leave the cell empty."
        )
    return values, scale


def _numbers_in(names: list[str]) -> list[list[float]] | None:
    """What orders names such as "wave 2" and "wave 10", or "Fall 2020" and "Spring 2021"."""
    alike = len({re.sub(r"\d+", "0", name) for name in names}) == 1
    found = [re.findall(r"\d+" if alike else r"\b[12]\d{3}\b", name) for name in names]
    return [[float(number) for number in own] for own in found] if all(found) else None


def _binned(
    times: _Times, spans: time_bins.Spans | None, column: str, notes: list[str]
) -> tuple[Ints, list[Ints]]:
    """The places of the spans that have links, and the links in each."""
    place = spans.place if spans else times.distinct.searchsorted
    first, last = place(times.starts), place(times.ends)
    if isinstance(spans, time_bins.Boundaries):
        first, last = first.clip(min=0), last.clip(max=len(spans.bounds) - 2)
        if outside := int((last < first).sum()):
            notes.append(f"Left out {count(outside, 'row')} outside the bins.")
    repeats = np.maximum(last - first + 1, 0)
    if (number := int(repeats.max())) <= MOST_SNAPSHOTS:
        total = check_limit("edges", int(repeats.sum()))
        links = np.repeat(np.arange(len(first)), repeats)
        homes = np.arange(total) + (first - repeats.cumsum() + repeats)[links]
        places, sizes = np.unique(homes, return_counts=True)
        number = len(places)
    if not 2 <= number <= MOST_SNAPSHOTS:
        raise InputError(
            f"The column {column!r} gives {count(number, 'snapshot')}, and a series needs 2 to "
            f"{MOST_SNAPSHOTS}. Choose other bins, or another column."
        )
    if empty := int(places[-1] - places[0] + 1 - number):
        notes.append(f"Left out {count(empty, 'span')} of time with no links.")
    return places, np.split(links[np.argsort(homes, kind="stable")], sizes.cumsum()[:-1])


def _about_exposure(exposure: Exposure, labels: Sequence[str]) -> list[str]:
    notes = []
    if partial := [labels[k] for k in np.flatnonzero(exposure.shares < PARTIAL).tolist()]:
        notes.append(f"Only part of a usual span is covered by {some(partial)}.")
    if np.ptp(np.diff(exposure.observed)):
        notes.append("Two snapshots are tested on equal stretches of time, cut from each.")
    return notes
