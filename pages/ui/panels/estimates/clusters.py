"""The clustering that the Clustering and Export pages share."""

from __future__ import annotations

from pages.ui.setup import Setup
from pages.ui.widgets import controls
from rdpg_core.analysis.clustering.clusterers import CLUSTERERS
from rdpg_core.arrays import Ints
from rdpg_core.recipe.recipe import Clustering

_MAX_CLUSTERS = 100
_BY_BIC = "bic"


def of(setup: Setup, method: str, how: Clustering) -> Ints:
    """Each vertex's cluster."""
    return setup.run(setup.recipe.clusters(method, how))


def follows_findings(setup: Setup) -> bool:
    """Whether to open on the clusterer and k of the Findings page.

    That is so for a real network whose findings are quick, unless the paper is being reproduced.
    """
    is_published = setup.recipe.tuning.published
    return setup.graph.truth is None and setup.can_suggest() and not is_published


def pick(setup: Setup) -> Clustering:
    """Draw the menus for the clusterer and the number of clusters."""
    options = {key: entry.label for key, entry in CLUSTERERS.items() if setup.d >= entry.least_d}
    hint = (
        "SCORE and spherical k-means use directions alone, so they ignore degree and need d ≥ 2. "
        "mclust's is the paper's: a Gaussian mixture whose first guess is not random. "
        "The block model is the method of the Findings page: it refines its guess on the links."
    )
    default = "blocks" if follows_findings(setup) else "score" if "score" in options else None
    clusterer = controls.choice("clusterer", "Clusterer", options, default, help=hint)

    most = min(_MAX_CLUSTERS, setup.graph.n_vertices)
    groups = 2 if setup.labels is None else int(setup.labels.nunique())
    if follows_findings(setup):
        groups = setup.findings().k
    numbers = {_BY_BIC: "Chosen for you"} | {str(k): str(k) for k in range(1, most + 1)}
    hint = (
        "“Chosen for you” takes the k whose Gaussian mixture has the least BIC. For the block "
        "model it takes the number of groups on the Findings page."
    )
    k = controls.choice(
        "k", "Clusters, k", numbers, str(groups if 2 <= groups <= most else 2), help=hint
    )
    return Clustering(clusterer, None if k == _BY_BIC else int(k))
