"""Latent positions as a scikit-learn transformer."""

from __future__ import annotations

from typing import Any

import numpy as np
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from rdpg_core.arrays import Floats
from rdpg_core.estimators.methods import estimate
from rdpg_core.estimators.placement import place


class LatentPositions(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):
    """Estimate latent positions from a graph, and place new vertices among them.

    The arguments are those of `estimate`, with the method's own in the dict `options`.

    Attributes:
        fit_: the `Fit` of the training graph.

    >>> import networkx as nx
    >>> model = LatentPositions(d=2).fit(nx.karate_club_graph())
    >>> model.transform(np.eye(34)[:3]).shape  # three new vertices, with one neighbour each
    (3, 2)
    """

    def __init__(
        self,
        d: int = 2,
        method: str = "msle",
        seed: int = 0,
        options: dict[str, Any] | None = None,
    ) -> None:
        self.d = d
        self.method = method
        self.seed = seed
        self.options = options

    def fit(self, X: Any, y: object = None) -> LatentPositions:
        """X is anything that `as_graph` accepts."""
        self.fit_ = estimate(X, self.d, self.method, self.seed, **(self.options or {}))
        self.n_features_in_, self._n_features_out = self.fit_.positions.shape
        return self

    def fit_transform(self, X: Any, y: object = None) -> Floats:
        return np.array(self.fit(X).fit_.positions)

    def transform(self, X: Any) -> Floats:
        """X has a row per new vertex and a column per training vertex, positive for a link."""
        check_is_fitted(self)
        return place(self.fit_, X).positions

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = tags.input_tags.sparse = True
        return tags
