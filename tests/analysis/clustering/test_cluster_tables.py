import networkx as nx
import numpy as np
import pandas as pd

import rdpg_core as rd
from rdpg_core.analysis.clustering import cluster_tables


def test_members_are_listed_by_cluster_and_degree():
    graph = rd.as_graph(nx.Graph(["ab", "bc", "bd", "de", "ef"]))
    labels = pd.Series(["x", "x", "y", None, None, "y"])
    members = cluster_tables.member_table(graph, np.array([1, 1, 1, 0, 0, -1]), labels)
    assert "".join(members["vertex"]) == "debacf"
    first, second = cluster_tables.overview(members).to_dict("records")
    assert (first["vertices"], pd.isna(first["commonest label"])) == (2, True)
    assert list(second.values()) == [2, 3, "b, a, c", "x", 2 / 3]
