"""Step 3, with text: smooth each vertex's words over its links, and cluster the result.

The words are weighted by tf-idf and reduced by a truncated SVD, as in latent semantic analysis
(Deerwester et al. 1990). That gives each vertex a direction, a row of Z. Personalised PageRank then
mixes in the directions of the vertices near it:

    Y = α S Y + (1 − α) Z,

where S is the symmetrically normalised adjacency matrix with self-loops. To choose the link weight
α, each vertex's words are dealt into two halves. We find the α with which one half, once smoothed,
has the greatest mean cosine with the other, and take the next larger one: that criterion also
rewards what is peculiar to a vertex, which says nothing of its group. α stays at 0 unless smoothing
helps beyond chance.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import scipy
from scipy import sparse

from rdpg_core.analysis.groups import constants
from rdpg_core.analysis.groups.covariates import Covariates
from rdpg_core.analysis.groups.measurements import standardised
from rdpg_core.analysis.groups.preparation import without_fold
from rdpg_core.analysis.groups.relatedness import exceeds_chance, links_are_related
from rdpg_core.analysis.groups.selection import Finder, guess_groups
from rdpg_core.arrays import Bools, Ints, Singles, unit_rows
from rdpg_core.estimators.starts.subspace import multiply
from rdpg_core.graphs.graph import Graph
from rdpg_core.lazy import lazy

_K_MEANS_TOLERANCE = 1e-3  # tighter than for the links, since no EM follows


@dataclass(frozen=True, eq=False)
class Topics:
    """Weighted words, and the leading right singular vectors onto which they are projected.

    Attributes:
        words: The tf-idf matrix, (n, words).
        axes: Shape (words, at most `TOPICS`).
    """

    words: sparse.csr_array
    axes: Singles

    @classmethod
    def of(cls, counts: sparse.csr_array) -> Topics:
        """Weigh the words. The commoner a word, the less it counts, so no stop list is needed."""
        from sklearn.feature_extraction.text import TfidfTransformer  # slow to import

        return cls.of_weighted(TfidfTransformer(norm=None).fit_transform(counts.log1p()), 0)

    @classmethod
    def of_weighted(cls, weighted: sparse.csr_array, seed: int) -> Topics:
        from sklearn.preprocessing import normalize
        from sklearn.utils.extmath import randomized_svd

        words = sparse.csr_array(normalize(weighted), dtype=np.float32)
        sample = _sample(words)
        rank = min(constants.TOPICS, *sample.shape)
        axes = randomized_svd(sample, rank, n_iter=constants.SVD_STEPS, random_state=seed)[2]
        return cls(words, np.ascontiguousarray(axes.T, np.float32))

    def directions(self) -> Singles:
        """Z: centred rows of unit length. A vertex without words has zeros."""
        points = multiply(self.words, self.axes)
        has_words = points.any(axis=1)
        points[has_words] -= points.sum(axis=0) / np.float32(max(has_words.sum(), 1))
        return unit_rows(points)

    def keeping(self, kept: Bools) -> Topics:
        """With only these of the matrix's stored entries, and the same axes."""
        words = self.words.copy()
        words.data *= kept
        words.eliminate_zeros()
        return replace(self, words=words)


@dataclass(frozen=True, eq=False)
class TextFinder(Finder):
    """Finds groups by k-means on smoothed words. No block model refines them.

    Attributes:
        smoothed: The principal components of Y, a row for each vertex.
        link_weight: α.
        covariates, topics: What the subsamples are made from.
        seed: Seeds k-means.
    """

    smoothed: Singles
    link_weight: float
    covariates: Covariates
    topics: Topics
    seed: tuple[int, ...]

    @property
    def n_vertices(self) -> int:
        return len(self.smoothed)

    def points(self, k: int) -> Singles:
        return unit_rows(self.smoothed[:, : k + constants.SPARE_COMPONENTS])

    def partition(self, k: int) -> Ints:
        """Each vertex's group. One that no words reach gets any, so that its certainty is low."""
        rng = np.random.default_rng([*self.seed, k])
        groups = guess_groups(self.points(k), k, rng, constants.TEXT_RESTARTS, _K_MEANS_TOLERANCE)
        groups[self._unreached] = rng.integers(k, size=len(self._unreached))
        return groups

    def subsample(self, graph: Graph, number: int) -> tuple[Ints, Finder]:
        """Without a fifth of the links and of the words. No vertex is cut off."""
        seed = self.seed[0]
        deal, fold = divmod(number, constants.FOLDS)
        rng = np.random.default_rng([seed, deal, 1])
        folds = rng.integers(constants.FOLDS, size=self.topics.words.nnz, dtype=np.int8)
        # The SVD starts afresh. From the old axes, the groups would look too stable.
        words = self.topics.keeping(folds != fold).words
        directions = Topics.of_weighted(words, 1 + number).directions()
        links = normalised_links(without_fold(graph, number, seed) or graph)
        points = _with_numbers(directions, self.covariates, (seed, 1 + number))
        smoothed = _components(links, points, self.link_weight)
        finder = replace(self, smoothed=smoothed, seed=(seed, 1 + number))
        return np.arange(graph.n_vertices), finder

    @lazy
    def _unreached(self) -> Ints:
        return np.flatnonzero(~self.smoothed.any(axis=1))

    def _reduction(self, k: int) -> float:
        """Under a mixture of spherical normals, less the cost of each vertex's group and of the
        means. Each mean costs a nat in each dimension, as in Akaike's criterion."""
        groups, (n, width) = self.partition(k), self.smoothed.shape
        sizes = np.bincount(groups, minlength=k)
        members = sparse.csr_array((np.ones(n, np.float32), (groups, np.arange(n))), shape=(k, n))
        between = ((members @ self.smoothed) ** 2).sum(axis=1) @ (1 / np.maximum(sizes, 1))
        total = float(np.einsum("ia,ia->", self.smoothed, self.smoothed)) + 1e-12
        gain = -n * width / 2 * np.log(max(1 - between / total, 1e-3))
        return float(gain - n * scipy.special.entr(sizes / n).sum() - (k - 1) * width)


def smooth_text(graph: Graph, covariates: Covariates, seed: int = 0) -> tuple[TextFinder, bool]:
    """The finder for a graph with text, and whether the links have anything to do with the text."""
    topics, links = Topics.of(covariates.words), normalised_links(graph)
    points = _with_numbers(topics.directions(), covariates, (seed, 0))
    is_related = links_are_related(graph, points)
    weight = choose_link_weight(links, topics, seed) if is_related else 0.0
    smoothed = _components(links, points, weight)
    return TextFinder(smoothed, weight, covariates, topics, (seed, 0)), is_related


def choose_link_weight(links: sparse.csr_array, topics: Topics, seed: int) -> float:
    """α, from how well half of each vertex's words, once smoothed, predict the other half."""
    topics = replace(topics, axes=topics.axes[:, : constants.JUDGED_TOPICS])
    in_first = np.random.default_rng(seed).random(topics.words.nnz, np.float32) < 0.5
    first, second = (topics.keeping(half).directions() for half in (in_first, ~in_first))
    judged = _sample(np.flatnonzero(second.any(axis=1)))
    # Y is a power series in α, so the same walks serve every α.
    walks = [first[judged]]
    for _ in range(constants.SMOOTHING_STEPS):
        first = multiply(links, first)
        walks.append(first[judged])

    cosines = {}
    for weight in constants.LINK_WEIGHTS:
        smoothed = sum((1 - weight) * weight**step * x for step, x in enumerate(walks[:-1]))
        smoothed = smoothed + weight**constants.SMOOTHING_STEPS * walks[-1]
        cosines[weight] = np.einsum("ia,ia->i", unit_rows(smoothed), second[judged])
    gains = {weight: cosines[weight] - cosines[0] for weight in cosines}
    helpful = [weight for weight, gain in gains.items() if exceeds_chance(gain)]
    if not helpful:
        return 0.0
    best = max(helpful, key=lambda weight: gains[weight].sum())
    return next((weight for weight in constants.LINK_WEIGHTS if weight > best), best)


def smooth(links: sparse.csr_array, points: Singles, weight: float) -> Singles:
    """Y, after `SMOOTHING_STEPS` steps from Z."""
    smoothed, own = points, (1 - weight) * points
    for _ in range(constants.SMOOTHING_STEPS if weight else 0):
        smoothed = multiply(links, smoothed)
        smoothed *= weight
        smoothed += own
    return smoothed


def _components(links: sparse.csr_array, points: Singles, weight: float) -> Singles:
    """Y's principal components. A vertex that no words reach has zeros."""
    smoothed = smooth(links, points, weight)
    # A vertex without words has only its neighbours to go by, however little the others need them.
    if (blank := ~points.any(axis=1)).any():
        most = constants.LINK_WEIGHTS[-1]
        borrowed = smoothed if weight == most else smooth(links, points, most)
        length = np.linalg.norm(smoothed[~blank]) / np.sqrt(max((~blank).sum(), 1))
        smoothed = smoothed.copy()
        smoothed[blank] = length * unit_rows(borrowed[blank])
    reached = np.count_nonzero(smoothed, axis=1) > 0
    centred = (smoothed - smoothed.sum(axis=0) / max(int(reached.sum()), 1)) * reached[:, None]
    return centred @ np.linalg.eigh(centred.T @ centred)[1][:, ::-1]


def _with_numbers(directions: Singles, covariates: Covariates, seed: tuple[int, ...]) -> Singles:
    """Each number counts for as much as the text's leading principal component.

    Many numbers share the weight of the whole text.
    """
    if not covariates.headings:
        return directions
    variances = np.linalg.eigvalsh(directions.T @ directions / len(directions))
    spread = min(variances[-1], variances.sum() / len(covariates.headings)) ** 0.5
    return np.hstack([directions, spread * standardised(covariates.numbers, seed)[0]], dtype="f")


def normalised_links(graph: Graph) -> sparse.csr_array:
    """S. Direction is ignored, a negative link is none, and a self-loop weighs as a mean link."""
    links = graph.adjacency + graph.adjacency.T if graph.directed else graph.adjacency
    links = links.maximum(0)
    links = links + sparse.eye_array(graph.n_vertices) * (links.data.mean() if links.nnz else 1)
    scale = sparse.diags_array(links.sum(axis=1) ** -0.5)
    return sparse.csr_array(scale @ links @ scale, dtype=np.float32)


def _sample(rows: Singles) -> Singles:
    """Evenly spaced rows, at most `TEXT_SAMPLE` of them."""
    return rows[:: max(-(-rows.shape[0] // constants.TEXT_SAMPLE), 1)]
