"""Networks whose links follow their vertices' attributes, drawn the plain way."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from rdpg_core.graphs.graph import Graph, numbered_graph


def same(column: Any) -> Any:
    codes = pd.factorize(column)[0]
    return (codes[:, None] == codes) & (codes >= 0)


def firm(
    n: int,
    degree: float,
    rates: Callable[[pd.DataFrame], Any],
    seed: int = 0,
    directed: bool = False,
    weighted: bool = False,
) -> Graph:
    """People with an office, a practice and an age, who link at these rates and by activity."""
    rng = np.random.default_rng(seed)
    people = pd.DataFrame(
        {
            "office": rng.choice(["Oslo", "Lima", "Pune"], n, p=[0.45, 0.35, 0.2]),
            "practice": rng.choice(["tax", "trials"], n),
            "age": rng.integers(25, 65, n),
        }
    )
    sending, receiving = np.minimum(1 + rng.pareto(3, (2, n)), 3)
    means = np.outer(sending, receiving if directed else sending) * rates(people) * (1 - np.eye(n))
    means *= degree * n / means.sum()
    links = rng.poisson(means) if weighted else 1 * (rng.random((n, n)) < means)
    links = links if directed else np.triu(links) + np.triu(links).T
    graph = numbered_graph(sparse.csr_array(links.astype(float)), people)
    return replace(graph, directed=directed, weighted=weighted)


def with_columns(found: Any, **columns: Any) -> Any:
    """The same findings, for vertices that have these attributes instead."""
    graph = replace(found.graph, attributes=pd.DataFrame(columns))
    search = replace(found._search, prepared=replace(found._prepared, graph=graph))
    return replace(found, _search=search)


def known_for(values: Any, how_many: int, rng: np.random.Generator) -> pd.Series:
    """The column, blank for all but so many random vertices."""
    return pd.Series(values).where(rng.permutation(len(values)) < how_many)
