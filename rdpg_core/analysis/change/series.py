"""A series of networks: its breaks, the periods between them, and its snapshots in one frame."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from rdpg_core.analysis.change import sentences
from rdpg_core.analysis.change.at_a_break import Break
from rdpg_core.analysis.change.breaks import Timeline, find_breaks
from rdpg_core.analysis.change.comparison import ASSUMPTIONS, axes_of
from rdpg_core.analysis.change.matching import match, on_all_vertices
from rdpg_core.analysis.change.patterns import Patterns
from rdpg_core.analysis.change.steps import each_step
from rdpg_core.analysis.change.unfolding import Unfolding
from rdpg_core.arrays import Bools, Floats, read_only
from rdpg_core.display import summary_html
from rdpg_core.errors import InputError, check_flag, check_integer, check_seed
from rdpg_core.estimators.starts.spectral import largest_dimension
from rdpg_core.graphs.graph import Graph
from rdpg_core.lazy import lazy
from rdpg_core.parallel import serial_blas
from rdpg_core.readers.objects import as_graph
from rdpg_core.readers.series import MOST_SNAPSHOTS, Snapshots
from rdpg_core.wording import count

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Series:
    """A series of networks, with its breaks, as `compare_series` returns it.

    The breaks are found at once. Positions and the tests of single steps take longer, and are
    computed when they are first used.

    Attributes:
        labels: the name of each snapshot.
        graphs: the snapshots, each extended to the vertices of the whole series.
        timeline: the change at each boundary. It is None if the snapshots have no known order, or
            are too few to show what change is usual.
        break_details: a `Break` for each of the `breaks`.
        snapshots: the snapshots as they were given.
        same_density: whether positions and steps allow for changes in overall density.
        notes: what was left out, and what the methods assume.

    >>> import rdpg_core as rd
    >>> drawn = rd.simulate_change(rd.simulate("block_model", n=100), share=0.3, snapshots=12)
    >>> len(rd.compare_series(drawn.graphs).periods)
    2
    """

    labels: tuple[str, ...]
    graphs: tuple[Graph, ...]
    timeline: Timeline | None
    break_details: tuple[Break, ...]
    snapshots: Snapshots
    same_density: bool
    notes: tuple[str, ...]
    _patterns: Patterns
    _d: int | None
    _seed: int

    @property
    def breaks(self) -> tuple[str, ...]:
        """The labels of the snapshots that begin a new period, the strongest first."""
        return tuple(found.label for found in self.break_details)

    @property
    def names(self) -> tuple[str, ...]:
        """The names of all the vertices in the series."""
        return self.graphs[0].names

    @property
    def volumes(self) -> Floats:
        """The number of links in each snapshot, counting weights and repeats."""
        return self._patterns.volumes

    @property
    def rates(self) -> Floats:
        """The volumes, scaled up where a snapshot covers only part of a usual span of time."""
        return self.volumes / _exposures(self.snapshots)

    @property
    def periods(self) -> pd.DataFrame:
        """A table with a row for each stretch between breaks.

        It gives the period's ends (`from`, `to`), its number of `snapshots`, its mean `volume`, and
        the `change` and main `movers` at the break that began it.
        """
        begun = {found.snapshot: found for found in self.break_details}
        rows, exposures = [], _exposures(self.snapshots)
        for first, end in pairwise([0, *sorted(begun), len(self.labels)]):
            volume = self.volumes[first:end].sum() / exposures[first:end].sum()
            about = (found.change, found.leaders(3)) if (found := begun.get(first)) else (None, "")
            rows.append((*self.ends_of(slice(first, end)), end - first, volume, *about))
        table = pd.DataFrame(
            rows, columns=["from", "to", "snapshots", "volume", "change", "movers"]
        )
        return table.astype({"change": "Float64"})

    def ends_of(self, run: slice) -> tuple[str, str]:
        """Return the labels of the start and the end of some consecutive snapshots.

        Args:
            run: their numbers, from 0.
        """
        first, last = self.labels[run][0], self.labels[run][-1]
        if self.snapshots.scale == "names":
            return first, last
        return first.partition(" to ")[0], last.rpartition(" to ")[2]

    @lazy
    def starts(self) -> tuple[str, ...]:
        """The labels, with a span such as "2001 to 2005" shortened to its start."""
        return tuple(self.ends_of(slice(t, t + 1))[0] for t in range(len(self.labels)))

    @lazy
    def likeness(self) -> Floats:
        """The similarity of every two snapshots, (snapshots, snapshots).

        It is 1 if they spread their links over the same pairs in the same proportions, and 0 if
        they have no link in common.
        """
        return self._patterns.cosines(len(self.labels)) + np.eye(len(self.labels))

    @property
    def sentence(self) -> str:
        """The main finding, in words."""
        if self.snapshots.question:
            return sentences.of_unknown_order(self.snapshots.question)
        if not self.snapshots.ordered:
            return sentences.of_layers(self.labels, self.likeness)
        if self.timeline:
            return sentences.of_breaks(self.starts, self.timeline, self.break_details)
        return f"{sentences.of_too_few(len(self.labels))} {self.steps_sentence}"

    @lazy
    def _tests(self) -> tuple[pd.DataFrame, list[tuple[str, ...]]]:
        return each_step(self.snapshots.pair, self.labels, self._d, self._seed, self.same_density)

    @property
    def steps(self) -> pd.DataFrame:
        """A row for each pair of neighbours, tested as `compare` does on equal stretches of time.

        It has `from`, `to`, the `amount`, `chance` and `p_value` of their `Comparison`, a
        `q_value` among the steps, the number of `movers`, and whether they could be `tested`.
        """
        return self._tests[0]

    @property
    def steps_sentence(self) -> str:
        """What the tests of the `steps` show, in words."""
        return sentences.of_steps(self.steps, self.same_density)

    @property
    def moves(self) -> Bools:
        """Whether each vertex moved clearly at each step, (steps, n)."""
        moves = np.zeros((len(self.steps), len(self.names)), bool)
        for moved, names in zip(moves, self._tests[1], strict=True):
            moved[self.graphs[0].index_of(names)] = True
        return moves

    @property
    def largest_step(self) -> int:
        """The row of `steps` with the largest `amount` of change."""
        return int(self.steps["amount"].argmax())

    @lazy
    def marked(self) -> dict[int, list[int]]:
        """The vertices that pictures highlight: the main movers at each break.

        Each key is the snapshot that follows a change, the most notable first, and its value lists
        the movers' rows. If breaks cannot be sought, every step is listed with its movers.
        """
        if self.timeline or not self.snapshots.ordered:
            return {each.snapshot: each.movers.index[:10].tolist() for each in self.break_details}
        order = np.argsort(-self.steps["amount"].to_numpy(), kind="stable").tolist()
        return {k + 1: self.graphs[0].index_of(self._tests[1][k]).tolist() for k in order}

    @property
    def focus(self) -> int:
        """The snapshot to show first: the one after the main change, or else the busiest."""
        return next(iter(self.marked), int(self.volumes.argmax()))

    @lazy
    def unfolding(self) -> Unfolding:
        """The embedding that places all the snapshots in one frame."""
        shares = self._shares if self.same_density else _exposures(self.snapshots)
        with serial_blas:
            return Unfolding.of(self.graphs, self._d, 1 / shares)

    @lazy
    def _shares(self) -> Floats:
        """Each embedded graph's volume, divided by the mean volume."""
        volumes = np.array([np.abs(graph.adjacency.data).sum() for graph in self.graphs])
        return np.where(volumes > 0, volumes, 1) / (volumes.mean() or 1)

    @lazy
    def positions(self) -> Floats:
        """Every vertex's position in each snapshot, (snapshots, n, d).

        All are in one frame, so a vertex whose behaviour does not change moves only by noise.
        """
        times = range(len(self.labels))
        return read_only(np.stack([self.unfolding.mean(slice(t, t + 1)) for t in times]))

    def positions_at(self, found: Break) -> Floats:
        """Return the mean positions before and after a break, (2, n, d), at equal volumes.

        Args:
            found: one of the `break_details`.
        """
        shares = self._shares * self.unfolding.scales / len(self.labels) ** 0.25
        runs = found.before, found.after
        return np.stack([self.unfolding.mean(run) / shares[run].mean() for run in runs])

    def axes_at(self, found: Break) -> tuple[int, int]:
        """Return the two coordinates along which the main movers at a break move most.

        Args:
            found: one of the `break_details`.
        """
        return axes_of(np.diff(self.positions_at(found), axis=0)[0, self.marked[found.snapshot]])

    def path(self, vertex: str) -> tuple[Floats, Floats]:
        """Follow one vertex through the series.

        Args:
            vertex: its name.

        Returns:
            Its positions, (snapshots, d), and their covariances, (snapshots, d, d).

        Raises:
            InputError: if the series has no such vertex.
        """
        return self.unfolding.path(int(self.graphs[0].index_of([vertex])[0]))

    @property
    def clearest_axes(self) -> tuple[int, int]:
        """The two coordinates that best show the moves into the `focus` snapshot."""
        t = max(self.focus, 1)
        before, after = (self.unfolding.mean(slice(k, k + 1)) for k in (t - 1, t))
        return axes_of((after - before)[self.marked.get(t, [])])

    @property
    def most_restless(self) -> int:
        """The row of the main mover or, if none moved, of the best linked vertex at the `focus`."""
        return int([*self.marked.get(self.focus, ()), self.graphs[self.focus].degrees.argmax()][0])

    def plot(self) -> Figure:
        """Draw the timeline with its breaks, or a map of the layers, as a Plotly figure."""
        from rdpg_core.figures import results

        return results.series(self)

    def _repr_html_(self) -> str:
        title = f"Series of {count(len(self.labels), 'snapshot')}"
        periods = self.periods if self.breaks else None
        return summary_html(title, self.sentence, table=periods, notes=self.notes)

    def __repr__(self) -> str:
        sizes = count(len(self.labels), "snapshot"), count(len(self.names), "vertex")
        return f"Series({', '.join(sizes)}, breaks={list(self.breaks)})"


def compare_series(
    graphs: Iterable[Any] | Snapshots,
    labels: Sequence[str] | None = None,
    d: int | None = None,
    seed: int = 0,
    *,
    same_density: bool = False,
) -> Series:
    """Find the breaks in a series: the times at which its pattern of links changes unusually much.

    Breaks are sought in ten or more snapshots whose order is known. A change in volume alone is no
    break, nor is the arrival of new vertices. Positions are the unfolded embedding of Gallagher,
    Jones and Rubin-Delanchy (2021).

    Args:
        graphs: the result of `read_series`, or a list of 2 to 500 of anything that `as_graph`
            accepts. Prefer the former, which also knows how much time each snapshot covers.
        labels: a name for each snapshot. By default they are numbered from 1.
        d: the dimension of the positions and of the tests of single steps. By default it is chosen
            from the data.
        seed: seeds the tests of single steps, and the groups that are found at a break.
        same_density: whether the positions and those tests allow for changes in overall density.
            The breaks do not depend on this, nor on `d` or `seed`.

    Returns:
        A `Series`, with its `breaks`, the `periods` between them, and a `sentence`.

    Raises:
        InputError: if there are too few or too many snapshots, none has an edge, no two neighbours
            have enough vertices in common, or the labels do not match them in number.

    >>> import rdpg_core as rd
    >>> drawn = rd.simulate_change(rd.simulate("block_model", 100), share=0.3, snapshots=12)
    >>> compare_series(drawn.graphs).breaks
    ('7',)
    """
    check_flag("same_density", same_density)
    given = _as_snapshots(graphs, labels)
    whole, notes = on_all_vertices(given.graphs)
    notes += _unmatched(given)
    if d is not None:
        check_integer(
            f"With {whole[0].n_vertices:,} vertices, d", d, 1, largest_dimension(whole[0])
        )
    counts = given.counts or whole
    if counts[0].names != whole[0].names:
        rows = counts[0].index_of(whole[0].names)
        counts = [graph.subgraph(rows) for graph in counts]
    patterns, seed = Patterns.of(counts), check_seed(seed)
    if not patterns.volumes.any():
        raise InputError("No snapshot has an edge. Check how the networks were read.")
    timeline = find_breaks(patterns, given.after_gaps) if given.ordered else None
    details, exposures = [], _exposures(given)
    if timeline:
        notes.append(sentences.about_breaks(timeline))
        for t in timeline.breaks:
            sides = timeline.sides(t)
            was, now = (patterns.volumes[side].sum() / exposures[side].sum() for side in sides)
            measures = min(float(timeline.changes[t]), 1), *sides, float(now / was)
            details.append(Break(given.labels[t], t, *measures, counts, patterns, seed))
    results = tuple(whole), timeline, tuple(details), given, same_density, (*notes, ASSUMPTIONS)
    return Series(given.labels, *results, patterns, d, seed)


def _as_snapshots(graphs: Iterable[Any] | Snapshots, labels: Sequence[str] | None) -> Snapshots:
    if isinstance(graphs, str | bytes | PathLike):
        raise InputError("This looks like a file name. Open it with read_series first.")
    if not isinstance(graphs, Snapshots):
        graphs = list(graphs) if isinstance(graphs, Iterable) else [graphs]
        check_integer("The number of snapshots", len(graphs), 2, MOST_SNAPSHOTS)
        numbers = tuple(map(str, range(1, len(graphs) + 1)))
        graphs = Snapshots(tuple(map(as_graph, graphs)), numbers, "", "names", ())
    if labels is None:
        return graphs
    if len(labels := tuple(map(str, labels))) != len(graphs.graphs):
        raise InputError(f"There are {len(graphs.graphs)} snapshots, so give that many labels.")
    return replace(graphs, labels=labels)


def _unmatched(given: Snapshots) -> list[str]:
    """Return notes on neighbours that share too few vertices, or raise an error if all do."""
    problems = []
    for pair, (first, second) in zip(pairwise(given.graphs), pairwise(given.labels), strict=True):
        try:
            if pair[0].names != pair[1].names:
                match(*pair)
        except InputError as error:
            problems.append(f"Snapshots {first} and {second} cannot be compared. {error}")
    if len(problems) == len(given.graphs) - 1:
        raise InputError(problems[0])
    if len(problems) > 1:
        problems[1:] = [f"Nor can those of {count(len(problems) - 1, 'later step')}."]
    return problems


def _exposures(given: Snapshots) -> Floats:
    """The share of a usual span that each snapshot's volume was collected in.

    A link that lasts is counted however short the span is, so then the shares are all 1.
    """
    if given.coverage is None or given.lasting:
        return np.ones(len(given.graphs))
    return given.coverage
