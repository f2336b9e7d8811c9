"""The studies of real networks: the paper's two tables, and held-out link prediction."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from rdpg_core.analysis.agreement import agreement
from rdpg_core.analysis.clustering.clusterers import CLUSTERERS, cluster
from rdpg_core.analysis.links.estimate_scores import score_baselines, score_methods
from rdpg_core.analysis.model.dimension import select_dimension
from rdpg_core.estimators.methods import METHODS, PAPER_METHODS, estimate
from rdpg_core.examples import EXAMPLES, load_example
from rdpg_core.graphs.graph import Graph
from rdpg_core.studies.paper import verdict

Row = dict[str, Any]
# An index agrees with the paper's if it is this close. The paper gives single runs, with no
# standard error.
_AGREES_WITHIN = 0.015

# Wu and Xie's published figures. For Wikipedia they are Rand indices at d = 1 to 10. For the blogs
# they are adjusted Rand indices, in the order of PAPER_METHODS.
_WIKIPEDIA = {
    "ase": (0.745, 0.720, 0.721, 0.723, 0.731, 0.735, 0.736, 0.721, 0.723, 0.715),
    "ose": (0.697, 0.706, 0.724, 0.728, 0.735, 0.739, 0.739, 0.741, 0.744, 0.740),
    "msle": (0.723, 0.711, 0.726, 0.736, 0.739, 0.744, 0.742, 0.744, 0.742, 0.747),
    "bayes": (0.718, 0.715, 0.724, 0.735, 0.735, 0.742, 0.743, 0.744, 0.744, 0.745),
}
_BLOGS = {
    "gmm": (0.1321, 0.0416, 0.4439, 0.4660),
    "spherical": (0.8104, 0.8046, 0.7726, 0.8075),
    "score": (0.8193, 0.7900, 0.8193, 0.8134),
}
CONVENTIONS = (
    "The authors drop the eigenvalues' signs, divide by |p̃| and cluster with mclust's mixture, "
    "where we keep the signs, put a floor under p̃ and start the mixture from k-means."
)
_WIKIPEDIA_REMARK = (
    "The published lead of the MSLE over the ASE is in the Rand index alone, which also rises when "
    "the clusters are more even in size. The adjusted index corrects for that, and the lead "
    "vanishes."
)
_BLOGS_REMARK = (
    "The two camps lie along rays, which a Gaussian mixture fits badly, so its result depends on "
    "how the mixture is initialised."
)
_UNEXPLAINED = (
    "The published 0.44 and 0.47 for the MSLE and Bayes are unexplained: we could not reproduce "
    "them by initialising the mixture differently, or by stopping the gradient descent early."
)


def wikipedia(seed: int, k: int | None = 6, as_published: bool = False) -> Iterator[Row]:
    """Yield Rand indices on Wikipedia for a mixture of k components, or BIC's choice if None."""
    graph, labels = _labelled("wikipedia")
    for d in range(1, 11):
        for method in PAPER_METHODS:
            fit = estimate(graph, d, method, seed, as_published=as_published)
            clusters = cluster(fit, k, "mclust" if as_published else "gmm", seed)
            score = agreement(labels, clusters)
            yield _row(method, _WIKIPEDIA[method][d - 1], score.rand, d=d) | {
                "chance": score.chance,
                "ARI": score.adjusted,
                "clusters": len(np.unique(clusters)),
            }


def blogs(seed: int, as_published: bool = False) -> Iterator[Row]:
    """Yield adjusted Rand indices on the political blogs, for each clusterer and estimate.

    The authors' 1224 vertices are the largest component plus one separate pair.
    """
    graph, labels = _labelled("polblogs", every_component=as_published)
    fits = [estimate(graph, 2, method, seed, as_published=as_published) for method in PAPER_METHODS]
    for clusterer, figures in _BLOGS.items():
        clusterer = "mclust" if as_published and clusterer == "gmm" else clusterer
        for fit, published in zip(fits, figures, strict=True):
            score = agreement(labels, cluster(fit, 2, clusterer, seed))
            row = _row(fit.method, published, score.adjusted, clusterer=CLUSTERERS[clusterer].label)
            yield row | {"Rand index": score.rand}


def held_out(seed: int) -> Iterator[Row]:
    """Every estimator's scores on each downloadable example, at its suggested d."""
    for key, example in EXAMPLES.items():
        if example.bundled:
            continue
        graph, _ = _labelled(key)
        d = select_dimension(graph).d
        scores, _ = score_methods(graph, d, {m: {} for m in (*PAPER_METHODS, "eb")}, seed)
        scores = pd.concat([scores, score_baselines(graph, seed)])
        yield from ({"network": example.label, "d": d} | row for row in scores.to_dict("records"))


@dataclass(frozen=True)
class NetworkStudy:
    """A study of real networks.

    Attributes:
        title: The heading of its table.
        example: The key of the example network that it needs, or None if it uses several.
        run: Yields the rows of results for one seed.
        rows, seconds: How many rows one seed gives, and about how long it takes.
        keys: The columns that identify a row.
        score: The column that holds the result.
        remark: An explanation to show with the table.
        random: Whether the seed matters enough to be worth averaging over.
    """

    title: str
    example: str | None
    run: Callable[..., Iterator[Row]]
    rows: int
    seconds: float
    keys: tuple[str, ...]
    score: str = "ours"
    remark: str = ""
    random: bool = True

    def as_published(self) -> NetworkStudy:
        """Return this study under the authors' conventions, where the seed hardly matters."""
        return replace(
            self,
            title=f"{self.title}, as the authors computed it",
            run=partial(self.run, as_published=True),
            random=False,
        )

    def table(self, rows: list[Row]) -> pd.DataFrame:
        """Average the rows over seeds, and compare them with any published figures."""
        groups = pd.DataFrame(rows).groupby(list(self.keys), sort=False)
        table = groups.mean()
        if groups.size().min() > 1:
            table.insert(table.columns.get_loc(self.score) + 1, "±", groups[self.score].sem())
        if "published" in table:
            errors = groups[self.score].sem().fillna(0)
            table["verdict"] = list(map(_verdict, table["ours"], table["published"], errors))
        return table.reset_index()


_ARTICLES = NetworkStudy(
    "Wikipedia, Rand index with six clusters",
    "wikipedia",
    wikipedia,
    40,
    10,
    ("d", "estimate"),
    remark=_WIKIPEDIA_REMARK,
)
_CAMPS = NetworkStudy(
    "Political blogs, adjusted Rand index",
    "polblogs",
    blogs,
    12,
    1,
    ("clusterer", "estimate"),
    remark=_BLOGS_REMARK,
)
AS_PUBLISHED = "-as-published"  # the suffix of a study that follows the authors' conventions
NETWORK_STUDIES = {
    "wikipedia": _ARTICLES,
    f"wikipedia{AS_PUBLISHED}": replace(_ARTICLES.as_published(), seconds=5),
    "wikipedia-bic": replace(
        _ARTICLES,
        title="Wikipedia, Rand index with clusters chosen by BIC",
        run=partial(wikipedia, k=None),
        seconds=150,
    ),
    "blogs": _CAMPS,
    f"blogs{AS_PUBLISHED}": replace(
        _CAMPS.as_published(), remark=f"{_BLOGS_REMARK} {_UNEXPLAINED}"
    ),
    "held-out": NetworkStudy(
        "Held-out link prediction", None, held_out, 35, 4, ("network", "d", "estimate"), "AUC"
    ),
}


def _verdict(ours: float, published: float, error: float) -> str:
    if _AGREES_WITHIN < abs(ours - published) <= 3 * error:
        return "our seeds differ too much to tell"
    return verdict(ours, published, _AGREES_WITHIN)


def _labelled(key: str, every_component: bool = False) -> tuple[Graph, pd.Series]:
    graph = load_example(key)
    linked = np.flatnonzero(graph.degrees)
    graph = graph.subgraph(linked) if every_component else graph.largest_component()
    return graph, graph.attributes[EXAMPLES[key].label_column]


def _row(method: str, published: float, ours: float, **setting: Any) -> Row:
    return setting | {"estimate": METHODS[method].label, "published": published, "ours": ours}
