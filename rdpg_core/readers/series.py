"""An edge list with a time or layer column, as snapshots on one set of vertices."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from rdpg_core.arrays import Bools, Floats, Ints
from rdpg_core.display import summary_html
from rdpg_core.errors import InputError, check_choice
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
from rdpg_core.readers.spells import Spells, read_spells
from rdpg_core.readers.tables import headings
from rdpg_core.readers.tables.cells import numbers, some
from rdpg_core.readers.tables.splitting import Split, take_column
from rdpg_core.readers.tables.times import (
    is_time_heading,
    period_start,
    read_clock,
    read_dates,
    suggests_order,
)
from rdpg_core.readers.time_bins import MOST_SNAPSHOTS as MOST_SNAPSHOTS
from rdpg_core.readers.time_bins import PERIODS as PERIODS
from rdpg_core.readers.time_bins import Bins as Bins
from rdpg_core.readers.time_order import (
    mostly_times,
    order_as_given,
    order_by_meaning,
    order_over_new_year,
    start_of_cycle,
)
from rdpg_core.wording import count

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

Order: TypeAlias = Sequence[Any] | str | None

# A span is called partial if it covers less of a usual one than this. February is 0.9 of January.
PARTIAL = 0.85
# In a column with more distinct values than this, a word among numbers is taken for a mistake.
_MOST_NAMES = 50


@dataclass(frozen=True, eq=False, repr=False)
class Snapshots:
    """Graphs of one kind on the same vertices, in order.

    Attributes:
        graphs: one for each snapshot.
        labels: the time, period or layer of each graph.
        column: the name of the column that split the links.
        scale: what that column holds: "dates", "clock times", "numbers" or "names".
        notes: how the file was read and binned.
        ordered: False for layers, which have no order in time, and for times of unknown order.
        counts: the graphs with their weights and repeats, unless those were turned off.
        coverage: the time that each covers, as a share of a usual span.
        after_gaps: the numbers of those that follow an empty span, such as a night.
        lasting: whether links have a start and an end.
        question: what must be answered, with `read_series`' `order`, before breaks can be sought.
            It is empty unless the column seems to hold times whose order their names do not give.

    >>> import io, rdpg_core as rd
    >>> mail = io.BytesIO(b"from,to,year\\na,b,2023\\nb,c,2023\\na,c,2024\\n")
    >>> rd.read_series(mail).to_frame()["edges"].tolist()
    [2, 1]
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
    question: str = ""

    def pair(self, first: int, second: int) -> tuple[Graph, Graph]:
        """Return two snapshots, cut to equal stretches of time so that `compare` is fair to both.

        Args:
            first, second: the snapshots' numbers, from 0.
        """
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
        """Return the snapshots with a function applied to each graph, but not to the `counts`.

        Args:
            treat: a function from a graph to a graph, such as `Graph.flattened`.
        """
        graphs = tuple(map(treat, self.graphs))
        return replace(self, graphs=graphs, _treatments=(*self._treatments, treat))

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each `snapshot`, with its numbers of `edges` and `linked vertices`."""
        rows = [(graph.n_edges, np.count_nonzero(graph.degrees)) for graph in self.graphs]
        table = pd.DataFrame(rows, pd.Index(self.labels), ["edges", "linked vertices"])
        return table.reset_index(names="snapshot")

    def plot(self) -> Figure:
        """Draw each snapshot's number of edges, as a Plotly figure."""
        from rdpg_core.figures import results

        return results.edge_counts(self.labels, self.graphs, self.column or "Snapshot")

    def __repr__(self) -> str:
        sizes = count(len(self.graphs), "snapshot"), count(self.graphs[0].n_vertices, "vertex")
        return f"Snapshots({', '.join(sizes)}, column={self.column!r})"

    def _repr_html_(self) -> str:
        sizes = count(len(self.graphs), "snapshot"), count(self.graphs[0].n_vertices, "vertex")
        title = " of ".join(sizes)
        return summary_html(title, self.question, table=self.to_frame(), notes=self.notes)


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
    *,
    order: Order = None,
    **overrides: Any,
) -> Snapshots:
    """Read an edge list into at most 500 snapshots. Empty ones are left out, with a note.

    Times may be dates, clock times, numbers, or names such as "Autumn 2019" and "Wave II", which
    are ordered by their meaning. A link with a start and an end is in every snapshot from the one
    to the other. A dynamic GEXF file can be read in the same way.

    Args:
        source, vertices, overrides: as for `read_graph`.
        column: the times or layers, by name or counted from 0. By default the first of the
            `series_columns` in the file's `ImportReport`.
        bins: a number of equal spans; their boundaries; their width, such as 5.0 or "30 min";
            "each" for every distinct value; or for dates one of `PERIODS`. By default a few
            distinct values are a snapshot each, and more are binned so that a snapshot has about
            a link for each vertex, or more.
        day_first: whether 01/02/2024 is in February. Guessed by default.
        order: every value of the column from first to last, as the file spells it; or "file" for
            the order in which they first appear. Each value is then one snapshot.

    Returns:
        The snapshots, for `compare_series`. If the order of the times cannot be told from their
        names, its `question` says so, and no breaks are sought until `order` is given.

    Raises:
        InputError: if the file has no such column, a time cannot be read, `order` does not match
            the column, or there would be fewer than 2 or more than 500 snapshots.

    >>> from io import BytesIO
    >>> series = read_series(BytesIO(b"from,to,year\\na,b,2020\\nb,c,2020\\na,c,2021\\n"))
    >>> series.labels, [graph.n_edges for graph in series.graphs]
    (('2020', '2021'), [2, 1])
    """
    options = ReadOptions.of(overrides | {"day_first": day_first})
    listing = list_network(source, vertices, options)
    listing, split = _split_by(listing, column, options)
    listing, kind = settle_kind(listing, options)
    (whole, report), name = assemble_as(listing, kind, options), str(split.cells.name)
    notes = [*(report.questions or report.doubts), *listing.account.notes, *split.notes]
    spells = read_spells(split.cells, split.ends, notes)
    listing = replace(listing, cells=None).take_links(spells.links)
    times = _Times.of(spells, options.day_first, order, notes)
    spans = times.spans(bins, times.affordable(whole.n_vertices))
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
    question = _question(name, labels) if times.in_doubt else ""
    return Snapshots(
        graphs,
        tuple(labels),
        name,
        times.scale,
        (question, *notes) if question else tuple(notes),
        ordered=times.ordered,
        counts=counts,
        coverage=exposure.shares if exposure else None,
        after_gaps=tuple((np.flatnonzero(np.diff(places) > 1) + 1).tolist()),
        lasting=bool((times.ends > times.starts).any()),
        _cutter=cutter,
        question=question,
    )


def _split_by(
    listing: Listing, column: str | int | None, options: ReadOptions
) -> tuple[Listing, Split]:
    """Take the times from a table's column, or from a format that has its own place for them."""
    if (times := listing.links.times) is None:
        return take_column(listing, column, options)
    (name,) = listing.account.choices["series_columns"]
    if column not in (None, 0):
        check_choice("column", column, [name])
    return listing, Split(pd.Series(times, range(1, len(times) + 1), str, name), None)


def _question(column: str, labels: Sequence[str]) -> str:
    return (
        f"In what order do the {len(labels)} values of {column!r} come? It cannot be told from "
        f"their names ({some(labels)})."
    )


class _Values(NamedTuple):
    """What the distinct cells of a column mean. A name's value is its place in order.

    Attributes:
        ordered: whether the values follow each other in time.
        in_doubt: whether they seem to be times, although their order is not known.
    """

    values: Floats
    scale: str
    ordered: bool = True
    in_doubt: bool = False


@dataclass(frozen=True, eq=False)
class _Times:
    """Each spell's start and end, and the `distinct` times that the file mentions.

    `texts` are the file's own words for the distinct times, if those are to be their labels.
    """

    starts: Floats
    ends: Floats
    distinct: Floats
    scale: str
    ordered: bool
    in_doubt: bool
    texts: list[str] | None

    @classmethod
    def of(cls, spells: Spells, day_first: bool | None, order: Order, notes: list[str]) -> _Times:
        cells = pd.concat([part for part in (spells.starts, spells.ends) if part is not None])
        codes, found = pd.factorize(cells)
        texts, n = pd.Series(found, name=spells.starts.name, dtype=str), len(spells.starts)
        if texts.empty:
            raise InputError("The column of times is empty. Choose another.")
        if order is None:
            rows = codes[:n][codes[:n] >= 0]
            read = _read_values(texts, rows, day_first, notes)
            _check_all_read(read, texts, cells)
        else:
            read = _Values(order_as_given(texts.tolist(), order).places.astype(float), "names")
        values = read.values
        distinct, firsts = np.unique(values, return_index=True)
        # The code −1 marks a spell that is open at that end, and so reaches the first or last time.
        starts = np.append(values, distinct[0])[codes[:n]]
        ends = np.append(values, distinct[-1])[codes[-n:]]
        if spells.ends is not None and (ends < starts).any():
            names = dict.fromkeys([spells.starts.name, spells.ends.name])
            raise InputError(
                f"The link on line {cells.index[np.argmax(ends < starts)]} ends before it "
                f"starts. Correct its {' or its '.join(map(repr, names))}."
            )
        stop_short: Bools = spells.stop_short & (codes[-n:] >= 0)
        if stop_short.any():
            ends = np.maximum(ends - stop_short * time_bins.grain(distinct), starts)
        own = read.scale == "names" or (read.scale == "dates" and all(map(period_start, texts)))
        labels = texts[firsts].tolist() if own else None
        return cls(starts, ends, distinct, read.scale, read.ordered, read.in_doubt, labels)

    @property
    def dated(self) -> bool:
        """Whether times are seconds, which can be cut into minutes, hours and days."""
        return self.scale in ("dates", "clock times")

    def affordable(self, vertices: int) -> int:
        """How many snapshots leave a link for each vertex. One that lasts serves several."""
        usually_open = (self.ends - self.starts).sum() / (np.ptp(self.distinct) or 1)
        return int(len(self.starts) / max(vertices - usually_open, 1))

    def spans(self, bins: Bins, affordable: int) -> time_bins.Spans | None:
        if self.scale == "clock times" and isinstance(bins, list | tuple):
            bounds = read_clock(pd.Series(bins, dtype=str))
            if bounds is not None:  # A boundary that is earlier than the last is on the next day.
                days = np.cumsum(np.diff(bounds, prepend=0) < 0)
                bins = list(pd.to_datetime(bounds + time_bins.DAY * days, unit="s"))
        if self.scale != "names":
            return time_bins.spans_for(self.distinct, self.dated, bins, affordable)
        if bins is not None and not (isinstance(bins, str) and bins == "each"):
            raise InputError("The column holds names, which cannot be binned. Leave bins unset.")
        return None

    def labels(self, spans: time_bins.Spans | None, places: Ints) -> list[str]:
        if self.scale == "clock times":
            return time_bins.clock_labels(spans, places, self.distinct)
        if spans:
            return time_bins.labels(spans, places, self.dated)
        every = self.texts or time_bins.written(self.distinct, self.dated)
        return [every[place] for place in places]


def _read_values(texts: pd.Series, rows: Ints, day_first: bool | None, notes: list[str]) -> _Values:
    """Read distinct cells as dates, clock times, numbers or names. `rows` has each row's cell."""
    heading = str(texts.name)
    if (dates := read_dates(texts, day_first, notes)) is not None:
        return _Values(np.where(dates.isna(), np.nan, time_bins.seconds(dates)), "dates")
    if (clock := read_clock(texts)) is not None:
        return _Values(_across_midnight(clock, rows, texts, notes), "clock times")
    is_layer = not headings.LAYER.isdisjoint(headings.split_heading(heading))
    is_layer &= not is_time_heading(heading)
    values = numbers(texts)
    unread, few = ~np.isfinite(values), len(texts) <= _MOST_NAMES
    if unread.mean() <= 0.5 and not (few and (unread.any() or len(set(values)) < len(values))):
        if (turned := order_over_new_year(values, rows, heading)) is not None:
            notes.append(f"Took {heading!r} to run from {texts[turned.argmin()]} into a new year.")
            return _Values(turned.astype(float), "names")
        return _Values(values, "numbers", ordered=not is_layer)
    if len(texts) > 2 * MOST_SNAPSHOTS:  # too many for a series in any order
        return _Values(np.arange(len(texts), dtype=float), "names", ordered=False)
    are_times = suggests_order(heading) and not is_layer
    places, known = order_by_meaning(texts.tolist(), rows, notes, are_times=are_times)
    if is_layer or not (known or are_times):  # Every layer is kept apart, however it is spelt.
        places = np.argsort(np.argsort(places * known, kind="stable"))
    in_doubt = not known and not is_layer and (are_times or mostly_times(texts.tolist()))
    return _Values(places.astype(float), "names", known and not is_layer, in_doubt)


def _across_midnight(clock: Floats, rows: Ints, texts: pd.Series, notes: list[str]) -> Floats:
    """Move the times after midnight to the next day, if the record runs through a night."""
    if not np.isfinite(clock).all() or clock.max() > time_bins.DAY:
        return clock
    start, _ = start_of_cycle(clock[rows], time_bins.DAY)
    if (clock >= start).all():
        notes.append("The times have no dates, so they were taken to be within one day.")
        return clock
    first = texts[np.argmax(clock == start)]
    notes.append(f"The times have no dates, so they were taken to run from {first} past midnight.")
    return clock + time_bins.DAY * (clock < start)


def _check_all_read(read: _Values, texts: pd.Series, cells: pd.Series) -> None:
    if (unread := ~np.isfinite(read.values)).any():
        cell = texts[unread].iloc[0]
        cure = ", set the day-first option" if read.scale == "dates" else ""
        raise InputError(
            f"Line {cells.index[cells == cell][0]} has {cell[:40]!r} among the {read.scale}. "
            f"Correct it{cure}, or leave the cell empty."
        )


def _binned(
    times: _Times, spans: time_bins.Spans | None, column: str, notes: list[str]
) -> tuple[Ints, list[Ints]]:
    """The places of the spans that have links, and the links in each."""
    if spans:
        first, last = spans.place(times.starts), spans.place(times.ends)
    else:
        first = times.distinct.searchsorted(times.starts)
        last = times.distinct.searchsorted(times.ends, side="right") - 1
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
