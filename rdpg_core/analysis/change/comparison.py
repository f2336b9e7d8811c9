"""What changed between two networks, and is it more than chance?"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from rdpg_core.analysis.change.density import equally_dense, volume
from rdpg_core.analysis.change.flow import Flow, flow_between
from rdpg_core.analysis.change.matching import match
from rdpg_core.analysis.change.scores import Scores, dimension_for, pool
from rdpg_core.analysis.change.swaps import LEVEL, VertexTests, swap_test, vertex_tests
from rdpg_core.arrays import Floats, Ints, read_only
from rdpg_core.display import summary_html
from rdpg_core.errors import InputError, check_choice, check_flag, check_integer, check_seed
from rdpg_core.graphs.graph import Graph
from rdpg_core.graphs.labels import labels_of
from rdpg_core.parallel import serial_blas
from rdpg_core.readers.objects import as_graph
from rdpg_core.wording import count, listed_vertices, p_value_text

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

ASSUMPTIONS = (
    "The test assumes that, if nothing changed, each pair's links could be exchanged between the "
    "two networks independently of other pairs. That holds for two independent draws from any one "
    "model, but not for a network and an edited copy of it. Links that come in batches, as among "
    "the people at one meeting, count as change. The p-value for the whole is exact, and those of "
    "the vertices are approximate. Only change along the fitted dimensions is looked for."
)
MORE_ACTIVE, LESS_ACTIVE, NEW_COMPANY = "more active", "less active", "changed company"

_SWAPS, _SWAPS_IF_LARGE, _LARGE_PAIRS = 499, 199, 200_000  # "large" counts pairs that differ
_NOTABLE_DENSITY_CHANGE = 0.05  # the sentence mentions a relative change of this size
_WORDS_FOR_SHIFTS = ((0.5, "large"), (0.2, "moderate"), (0.0, "small"))  # and where each begins


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """Two networks in one frame, and the evidence that they differ, as `compare` returns them.

    Attributes:
        p_value: for the hypothesis that nothing changed. It is at least 1 / (`swaps` + 1).
        vertices: a row for each vertex that both networks have, in the first one's order. It gives
            the `vertex`, the `distance` that it moved, its `p_value` and `q_value`, the kind of
            `change` where q ≤ 0.05, and its degrees. `activity_p_value` tests how much it links,
            and `company_p_value` to whom.
        positions: (2, n, d), before and after. A directed graph has 2d columns, the senders' first.
        amount: the total change, as a multiple of what chance gives on average.
        chance: the `amount` that chance exceeds one time in twenty.
        shift: how far positions moved beyond chance, as a root mean square share of their length.
        shift_limit: roughly the largest `shift` that noise could hide.
        before, after: the two networks, on their common vertices.
        only_before, only_after: the names of the vertices that only one of them has.
        d: the number of dimensions in which change was sought.
        seed: the seed of the random swaps.
        swaps: how many were made.
        same_density: whether an overall change in density was allowed for.
        notes: what was chosen and left out, and what the test assumes.

    >>> import rdpg_core as rd
    >>> drawn = rd.simulate_change(rd.simulate("block_model", n=100), share=0.2)
    >>> rd.compare(*drawn.graphs).changed
    True
    """

    p_value: float
    vertices: pd.DataFrame
    positions: Floats
    amount: float
    chance: float
    shift: float
    shift_limit: float
    before: Graph
    after: Graph
    only_before: tuple[str, ...]
    only_after: tuple[str, ...]
    d: int
    seed: int
    swaps: int
    same_density: bool
    notes: tuple[str, ...]

    @property
    def changed(self) -> bool:
        """Whether the networks differ by more than chance, at the 5% level."""
        return self.p_value <= LEVEL

    @property
    def movers(self) -> pd.DataFrame:
        """The rows of `vertices` with q ≤ 0.05, the strongest evidence first."""
        return self.ranked().query(f"q_value <= {LEVEL}")

    def ranked(self) -> pd.DataFrame:
        """Return `vertices`, sorted so that the strongest evidence of a move comes first."""
        return self.vertices.sort_values(["p_value", "distance"], ascending=[True, False])

    def rows_with(self, change: str) -> Ints:
        """Return the rows of the vertices that changed in one way.

        Args:
            change: "changed company", "more active" or "less active". A vertex that changed both
                its company and its activity is counted under the first.
        """
        return np.flatnonzero(self.vertices["change"].str.startswith(change))

    @property
    def coordinates(self) -> list[str]:
        """A name for each column of `positions`."""
        roles = (", as a sender", ", as a receiver") if self.before.directed else ("",)
        return [f"Coordinate {k + 1}{role}" for role in roles for k in range(self.d)]

    @property
    def clearest_axes(self) -> tuple[int, int]:
        """The two coordinates along which the movers move most."""
        return axes_of(np.diff(self.positions, axis=0)[0, self.movers.index])

    def flow(self, labels: str | pd.Series | None = None) -> Flow:
        """Count the vertices that changed group, and the links between groups.

        Args:
            labels: the name of a vertex attribute, or a Series of groups indexed by vertex name. By
                default the groups are those that `analyse` finds in the first network.

        Raises:
            InputError: if there is no such attribute.
        """
        if isinstance(labels, pd.Series):
            groups = labels.reindex(self.before.names).reset_index(drop=True)
        elif labels is None:
            from rdpg_core.analysis.analyse import analyse  # slow to import

            graph = self.before if self.before.n_edges else self.after
            clusters = pd.Series(analyse(graph, d=1, seed=self.seed).clusters + 1)
            groups = clusters.astype("Int64").where(clusters > 0)
        else:
            groups = labels_of(self.before, check_choice("labels", labels, self.before.attributes))
        graphs = self.before, self.after
        return flow_between(groups, graphs, self.positions, self.rows_with(NEW_COMPANY))

    @property
    def sentence(self) -> str:
        """What changed, in words. The vertices' names in it are not escaped."""
        p, movers = (
            p_value_text(self.p_value),
            [self.before.display_names[k] for k in self.movers.index],
        )
        if self.p_value == 1 / (self.swaps + 1):
            p = p.replace("=", "≤")
        lead = "Density aside, the" if self.same_density else "The"
        if not self.changed:
            verdict = f"{lead} two networks differ no more than chance would make them ({p})"
            stand = "stands" if len(movers) == 1 else "stand"
            verdict += f", though {_named(movers)} {stand} out." if movers else "."
            if self.shift_limit >= 1:
                return f"{verdict} With so few links, even a large change could go unseen."
            hidden = (
                f" Positions shifted by no more than about {self.shift_limit:.0%} of their length."
            )
            return verdict + hidden * (self.shift_limit >= 0.005)
        verdict = f"{lead} network changed by more than chance ({p})"
        was, now = volume(self.before), volume(self.after)
        if not self.same_density and was and abs(now / was - 1) >= _NOTABLE_DENSITY_CHANGE:
            what = "weight" if self.before.weighted else "edges"
            less = "less" if self.before.weighted else "fewer"
            verdict += f", with {abs(now / was - 1):.0%} {'more' if now > was else less} {what}"
        size = next(word for least, word in _WORDS_FOR_SHIFTS if self.shift >= least)
        share = "under 1%" if self.shift < 0.01 else f"about {self.shift:.0%}"
        verdict += f". Overall the change is {size}: positions shifted by {share} of their length."
        if not movers:
            return f"{verdict} No one vertex moved clearly."
        kinds = [
            f"{len(rows):,} {'only became ' * (change != NEW_COMPANY)}{change}"
            for change in (NEW_COMPANY, MORE_ACTIVE, LESS_ACTIVE)
            if len(rows := self.rows_with(change))
        ]
        return (
            f"{verdict} {len(movers):,} of {len(self.vertices):,} vertices moved "
            f"({', '.join(kinds)}), {'most clearly' if len(movers) > 3 else 'namely'} "
            f"{_named(movers[:3])}."
        )

    def plot(self) -> Figure:
        """Draw both networks' positions, with arrows for the movers, as a Plotly figure."""
        from rdpg_core.figures import results

        return results.comparison(self)

    def _repr_html_(self) -> str:
        movers = self.movers[["vertex", "change", "distance", "q_value"]]
        return summary_html("Two networks compared", self.sentence, table=movers, notes=self.notes)

    def __repr__(self) -> str:
        sizes = count(len(self.vertices), "vertex"), count(len(self.movers), "mover")
        return f"Comparison(p_value={self.p_value:.3g}, {', '.join(sizes)}, d={self.d})"


def compare(
    before: Any,
    after: Any,
    d: int | None = None,
    seed: int = 0,
    *,
    same_density: bool = False,
    swaps: int | None = None,
) -> Comparison:
    """Test whether two networks differ by more than chance, and find the vertices that moved.

    This is a permutation test on the scores of Wu and Xie's surrogate likelihood (arXiv
    2207.01702). Vertices get Benjamini and Hochberg's q-values. Time and memory grow with the
    number of edges.

    Args:
        before, after: anything that `as_graph` accepts, of any kind. Vertices are matched by name.
        d: the number of dimensions in which to look for change. By default, those above the noise.
        seed: seeds the random swaps, and any thinning.
        same_density: whether to allow for an overall change in density, by thinning the denser
            network at random.
        swaps: how many times to exchange a random half of the pairs between the networks. The
            default is 499, or 199 for large networks.

    Returns:
        A `Comparison`, with a `p_value` for the whole, the `movers`, and a `sentence`.

    Raises:
        InputError: if the networks have too few vertices in common, or no edges among those.

    >>> import rdpg_core as rd
    >>> compare(*(rd.simulate("block_model", n=100, rho=rho) for rho in (1, 0.5))).changed
    True
    """
    rng = np.random.default_rng([check_seed(seed), 1])  # not the stream that simulated a graph
    check_flag("same_density", same_density)
    matched = match(as_graph(before), as_graph(after))
    graphs, notes = (matched.before, matched.after), list(matched.notes)
    if same_density:
        graphs = equally_dense(*graphs, rng)
        notes.append(_about_thinning((matched.before, matched.after), graphs))
    pooled = pool(*graphs)
    if not pooled.n_edges:
        raise InputError(
            "Together the networks have no edges among the vertices that they share, so there are "
            "no positions to compare. Use denser networks, or check how they were read."
        )
    with serial_blas:
        if d is None:
            d = dimension_for(pooled)
            notes.append(f"Looked for change in {count(d, 'dimension')}, chosen from the data.")
        scores = Scores.of(*graphs, pooled, d)
        if swaps is None:
            swaps = _SWAPS if scores.n_pairs < _LARGE_PAIRS else _SWAPS_IF_LARGE
        whole = swap_test(scores, check_integer("swaps", swaps, 19, 99_999), rng, same_density)
        tests = vertex_tests(scores)
    midpoints = np.hstack([role.midpoints for role in scores.roles])
    moves = np.hstack([role.moves for role in scores.roles])
    shift, shift_limit = scores.shifts(whole.chance)
    return Comparison(
        p_value=whole.p_value,
        vertices=_vertex_table(matched.before, matched.after, moves, tests),
        positions=read_only(np.stack([midpoints - moves / 2, midpoints + moves / 2])),
        amount=whole.amount,
        chance=whole.chance,
        shift=shift,
        shift_limit=shift_limit,
        before=matched.before,
        after=matched.after,
        only_before=matched.only_before,
        only_after=matched.only_after,
        d=d,
        seed=seed,
        swaps=swaps,
        same_density=same_density,
        notes=(*notes, ASSUMPTIONS),
    )


def _about_thinning(given: Sequence[Graph], thinned: Sequence[Graph]) -> str:
    first, second = (new.n_edges / old.n_edges for old, new in zip(given, thinned, strict=True))
    return (
        f"Allowed for density by keeping a random {first:.0%} of the first network's edges and "
        f"{second:.0%} of the second's"
        f"{', and matching their weights rank for rank' * given[0].weighted}."
    )


def axes_of(moves: Floats) -> tuple[int, int]:
    """Return the two coordinates along which these moves are largest; with none, the first two."""
    sizes = np.append(np.abs(moves).sum(axis=0), -1)  # gives d = 1 a second axis
    first, second = np.sort(np.argsort(-sizes, kind="stable")[:2])
    return int(first), int(second)


def _vertex_table(before: Graph, after: Graph, moves: Floats, tests: VertexTests) -> pd.DataFrame:
    # Once a vertex is known to have moved, each of two reasons can be tested at the full level.
    moved, strongest = tests.q_values <= LEVEL, np.minimum(tests.activity, tests.company)
    active, company = (
        moved & (p <= np.maximum(LEVEL, strongest)) for p in (tests.activity, tests.company)
    )
    activity = np.where(tests.busier, MORE_ACTIVE, LESS_ACTIVE)
    both = np.char.add(f"{NEW_COMPANY}, ", activity)
    measure = "strength" if before.weighted else "degree"
    return pd.DataFrame(
        {
            "vertex": before.names,
            "distance": np.linalg.norm(moves, axis=1),
            "p_value": tests.p_values,
            "q_value": tests.q_values,
            "change": np.select(
                [active & company, active, company], [both, activity, NEW_COMPANY], ""
            ),
            f"{measure}_before": _strengths(before),
            f"{measure}_after": _strengths(after),
            "activity_p_value": tests.activity,
            "company_p_value": tests.company,
        }
    )


def _strengths(graph: Graph) -> Floats | Ints:
    """The number of each vertex's edges, or the size of their weights, both directions together."""
    sources, targets, weights = graph.weighted_edges()
    sizes = np.tile(np.abs(weights), 2) if graph.weighted else None
    return np.bincount(np.concatenate([sources, targets]), sizes, graph.n_vertices)


def _named(names: list[str]) -> str:
    return listed_vertices([*names[:3], f"{len(names) - 3:,} more"] if len(names) > 3 else names)
