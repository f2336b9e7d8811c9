"""Step 4: find groups for several values of k, measure their stability, and choose k.

We choose the number of groups that best balances two things: how much structure the groups explain,
and how stable they are when links are removed. The score of k is

    stability(k) ^ STABILITY_POWER × share(k).

share(k) is the greatest reduction in description length with at most k groups, over the greatest
with any number. For stability(k), groups are found again in subsamples that each lack a fifth of
the links. It is the mean adjusted Rand index between the subsamples' groups and their consensus.

There is one exception. Under the plain block model the shortest description decides alone, because
removing links blurs the differences in degree that tell the paper's five blocks apart.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from rdpg_core.analysis.agreement import adjusted_rand_index, contingency, matched
from rdpg_core.analysis.groups import constants
from rdpg_core.analysis.groups.block_model import PLAIN, BlockModel
from rdpg_core.analysis.groups.selection import Finder, GroupFinder, keeping_groups
from rdpg_core.arrays import Floats, Ints
from rdpg_core.graphs.graph import Graph
from rdpg_core.lazy import lazy
from rdpg_core.parallel import map_in_threads, serial_blas


@dataclass(frozen=True, eq=False)
class Candidate:
    """The groups that are found for one k.

    Attributes:
        partitions: One row for the whole graph, and then one for each subsample. A vertex that a
            subsample cuts off has −1 there.
        consensus: The partition that those agree with most.
    """

    k: int
    partitions: Ints
    consensus: Ints

    @lazy
    def stability(self) -> float:
        """The mean adjusted Rand index between the subsamples' groups and the consensus."""
        tables = [contingency(groups, self.consensus) for groups in self.partitions[1:]]
        indices = [adjusted_rand_index(table) for table in tables if table.sum() > 1]
        return max(float(np.mean(indices)), 0.0) if indices and self.n_filled > 1 else 0.0

    @lazy
    def n_filled(self) -> int:
        """How many of the k groups have a vertex. There may be fewer than k distinct vertices."""
        return int(np.count_nonzero(np.bincount(self.consensus)))


class Subsamples:
    """Copies of a graph that each lack one fold of its links. They are made on first use.

    They take much memory, so callers hold them only while they try values of k.
    """

    def __init__(self, graph: Graph, whole: Finder) -> None:
        self._graph, self._whole = graph, whole

    def partitions(self, k: int) -> Ints:
        """The rows of `Candidate.partitions`."""
        finders, n = self._finders, self._graph.n_vertices
        partitions = np.full((len(finders), n), -1, np.int16)

        def find(number: int) -> None:
            if part := finders[number]:
                rows, finder = part
                partitions[number, rows] = finder.partition(k)

        map_in_threads(find, range(len(finders)), work=n * k * len(finders))
        return partitions

    @lazy
    def _finders(self) -> list[tuple[Ints, Finder] | None]:
        graph = self._graph
        number = next(n for links, n in constants.SUBSAMPLES.items() if graph.n_edges <= links)
        make = partial(self._whole.subsample, graph)
        copies = map_in_threads(make, range(number), work=graph.n_edges * number * 10)
        return [(np.arange(graph.n_vertices), self._whole), *copies]


@dataclass(frozen=True, eq=False)
class Candidates:
    """One graph's candidates under one finder. Each is found once, when it is asked for."""

    graph: Graph
    finder: Finder
    _found: dict[int, Candidate] = field(default_factory=dict, repr=False)

    @property
    def model(self) -> BlockModel | None:
        """The finder's block model. Groups that are found in text have none."""
        return self.finder.model if isinstance(self.finder, GroupFinder) else None

    def of_size(self, k: int, subsamples: Subsamples | None = None) -> Candidate:
        if k not in self._found:
            partitions: Ints = np.zeros((2, self.graph.n_vertices), np.int16)
            with serial_blas:
                if k > 1:
                    partitions = (subsamples or self._subsamples()).partitions(k)
                self._found[k] = Candidate(k, partitions, consensus(partitions, k))
        return self._found[k]

    @lazy
    def chosen_k(self) -> int:
        """The k with the best score, up to `MOST_GROUPS`."""
        subsamples, best_k, best = self._subsamples(), self.supported_k, 0.0
        # Removing links blurs differences in degree, so stability would merge the paper's blocks.
        if not self.is_plain:
            for k in _ladder(self.supported_k):
                if self.share(k) <= best:  # even perfect stability could not win from here down
                    break
                if (score := self.score(k, subsamples)) > best:
                    best_k, best = k, score
        return self._without_empty_groups(best_k, subsamples)

    @lazy
    def levels(self) -> list[int]:
        """A few values of k that are worth a look, from coarse to fine.

        They are the chosen k, the finest that the description length supports, and the best-scoring
        others that are not close to one that is already offered.
        """
        subsamples, levels = self._subsamples(), [self.chosen_k]
        by_score = sorted(_ladder(self.supported_k), key=lambda k: -self.score(k, subsamples))
        if (finest := self._without_empty_groups(self.finest_k, subsamples)) > self.chosen_k:
            levels.append(finest)
        for k in by_score:
            gap = min(max(k / level, level / k) for level in levels)
            if gap >= constants.LADDER_STEP**3 and self.of_size(k).n_filled == k:
                levels.append(k)
        return sorted(levels)

    def score(self, k: int, subsamples: Subsamples | None = None) -> float:
        power = constants.STABILITY_POWER if self.model else constants.TEXT_STABILITY_POWER
        return self.of_size(k, subsamples).stability ** power * self.share(k)

    def share(self, k: int) -> float:
        """The greatest reduction in description length with at most k groups, as a share."""
        reductions = self._reductions
        best = max(reduction for size, reduction in reductions.items() if size <= k)
        return best / (reductions[self.supported_k] or 1)

    def is_close_call(self, k: int) -> bool:
        """Whether k scores so well that other subsamples might have chosen it."""
        if k == self.chosen_k or min(k, self.chosen_k) == 1 or self.is_plain:
            return k == self.chosen_k
        is_supported = k <= constants.LADDER_STEP * self.supported_k
        return is_supported and self.score(k) >= constants.CLOSE_CALL * self.score(self.chosen_k)

    @lazy
    def supported_k(self) -> int:
        """The k with the shortest description, up to `MOST_GROUPS`. It is 1 for a random graph."""
        return _best(self._reductions)

    @property
    def may_support_more(self) -> bool:
        """Whether the description was still getting shorter close to `MOST_GROUPS`."""
        return self.supported_k + constants.COARSE_K > constants.MOST_GROUPS

    @lazy
    def finest_k(self) -> int:
        """The k with the shortest description, up to `EIGENVECTORS`."""
        if not self.may_support_more:
            return self.supported_k
        finer = (k for k in _ladder(constants.EIGENVECTORS) if k > constants.MOST_GROUPS)
        with serial_blas:
            return _best(self._reductions | self.finder.reductions(finer))

    @lazy
    def _reductions(self) -> dict[int, float]:
        """For k = 1, 2, …, until `COARSE_K` more groups have brought no improvement."""
        most = constants.COARSE_K
        while True:
            with serial_blas:
                reductions = self.finder.reductions(range(most + 1))
            needed = min(_best(reductions) + constants.COARSE_K, constants.MOST_GROUPS)
            if needed <= most:
                return reductions
            most = needed

    @property
    def is_plain(self) -> bool:
        """Whether the model is the plain block model, under which stability is not counted."""
        return self.model is not None and self.model.kind is PLAIN

    def _without_empty_groups(self, k: int, subsamples: Subsamples) -> int:
        while (filled := self.of_size(k, subsamples).n_filled) < k:
            k = filled
        return k

    def _subsamples(self) -> Subsamples:
        return Subsamples(self.graph, self.finder)


def consensus(partitions: Ints, k: int) -> Ints:
    """The partition that these agree with most, once their groups are matched to its groups.

    Each of the first few partitions serves as the reference for a vote, and the vote with the most
    agreement is taken as the reference for a last one. The first partition must place every vertex.

    >>> consensus(np.array([[0, 0, 1, 0], [0, 0, 1, 1], [1, -1, 0, 0]]), 2).tolist()
    [0, 0, 1, 1]
    """
    tallies = (votes(list(partitions), start, k) for start in partitions[: constants.FOLDS])
    groups = max(tallies, key=lambda tally: tally.max(axis=1).sum()).argmax(axis=1)
    groups = votes(list(partitions), groups, k).argmax(axis=1)
    return keeping_groups(groups, matched(partitions[0], groups, k))


def votes(partitions: Sequence[Ints], reference: Ints, k: int) -> Floats:
    """How many of the partitions put each vertex in each of the reference's groups; (n, k)."""
    n = len(reference)
    # Column 0 collects the partitions that leave a vertex out, and is then dropped.
    cells = [np.arange(n) * (k + 1) + matched(groups, reference, k) + 1 for groups in partitions]
    tally = np.bincount(np.concatenate(cells), minlength=n * (k + 1)).reshape(n, k + 1)
    return tally[:, 1:].astype(float)


def _ladder(largest: int) -> list[int]:
    """Values of k from the largest down to 2, in steps of about a sixth.

    >>> _ladder(20)
    [20, 17, 14, 12, 10, 8, 7, 6, 5, 4, 3, 2]
    """
    ks = []
    while largest > 1:
        ks.append(largest)
        largest = min(largest - 1, round(largest / constants.LADDER_STEP))
    return ks


def _best(reductions: dict[int, float]) -> int:
    return max(reductions, key=reductions.__getitem__)
