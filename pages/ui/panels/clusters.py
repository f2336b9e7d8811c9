"""The clustering that the Clustering and Export pages share."""

from __future__ import annotations

from dataclasses import dataclass

from pages.ui.state import computing
from pages.ui.state.workspace import Workspace
from pages.ui.widgets import controls
from rdpg_core.analysis.groups.clustering import CLUSTERERS, Partition, partition

_MAX_CLUSTERS = 100
_BY_BIC = "bic"


@dataclass(frozen=True)
class Clustering:
    """A clusterer, and the number of clusters or None to choose it by BIC."""

    clusterer: str
    k: int | None

    def of(self, space: Workspace, method: str) -> Partition:
        fit = space.fit(method)
        return computing.remembered(
            space.key(self, methods=[method]),
            lambda: partition(fit, self.k, self.clusterer, space.seed),
            "Clustering",
            space.costs.clustering(self.k, self.clusterer),
        )


def follows_findings(space: Workspace) -> bool:
    """Whether it is a real network whose findings are quick, and not cut as the paper cuts it."""
    is_published = "as_published" in space.options_of("ase")
    return space.graph.truth is None and space.can_suggest() and not is_published


def pick(space: Workspace) -> Clustering:
    options = {key: entry.label for key, entry in CLUSTERERS.items() if space.d >= entry.least_d}
    hint = (
        "SCORE and spherical k-means use directions alone, so they ignore degree and need d ≥ 2. "
        "mclust's mixture is the paper's: a Gaussian mixture whose start is not random. "
        "The block model is the method of the Findings page: it refines its guess on the links."
    )
    default = "blocks" if follows_findings(space) else "score" if "score" in options else None
    clusterer = controls.choice("clusterer", "Clusterer", options, default, help=hint)

    most = min(_MAX_CLUSTERS, space.graph.n_vertices)
    groups = 2 if space.labels is None else int(space.labels.nunique())
    if follows_findings(space):
        groups = space.findings().k
    numbers = {_BY_BIC: "Chosen for you"} | {str(k): str(k) for k in range(1, most + 1)}
    hint = (
        "Left to choose, a clusterer takes the Gaussian mixture with the least BIC. The block "
        "model takes the number that Findings does."
    )
    k = controls.choice(
        "k", "Clusters, k", numbers, str(groups if 2 <= groups <= most else 2), help=hint
    )
    return Clustering(clusterer, None if k == _BY_BIC else int(k))
