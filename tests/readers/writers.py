"""A NetworkX graph in each format, written by that format's usual library where there is one."""

import gzip
import json

import networkx as nx
import numpy as np
import pandas as pd
import scipy.io
from scipy import sparse

from tests.readers.helpers import saved, zipped


def frame(graph):
    return nx.to_pandas_adjacency(graph, dtype=int)


def edge_frame(graph):
    return nx.to_pandas_edgelist(graph)


def by_networkx(write, **keywords):
    return lambda graph: saved(lambda file: write(graph, file, **keywords))


def triangle(graph, keep):
    """A named matrix with only the cells (i, j) that `keep` allows."""
    rows, columns = np.indices((len(graph),) * 2)
    return frame(graph).astype(str).where(keep(rows, columns), "").to_csv()


def dl(graph, layout, rows):
    labels = ",".join(f'"{name}"' for name in graph)
    data = "\n".join(" ".join(map(str, row)) for row in rows)
    return f"dl n={len(graph)} format={layout}\nlabels:\n{labels}\ndata:\n{data}\n"


def pajek(graph, section, rows):
    vertices = "".join(f'{k} "{name}"\n' for k, name in enumerate(graph, 1))
    data = "\n".join(" ".join(map(str, row)) for row in rows)
    return f"*Vertices {len(graph)}\n{vertices}*{section}\n{data}\n"


def numbered(graph):
    return nx.convert_node_labels_to_integers(graph, 1)


def neighbour_rows(graph):
    return [[vertex, *others] for vertex, others in numbered(graph).adjacency()]


def matrix(graph):
    return nx.to_scipy_sparse_array(graph)


# These keep every vertex and its name.
NAMED = {
    "gml": by_networkx(nx.write_gml),
    "graphml": by_networkx(nx.write_graphml),
    "gexf": by_networkx(nx.write_gexf),
    "pajek": lambda g: pajek(g, "Edges", numbered(g).edges),
    "pajek list": lambda g: pajek(g, "Arcslist", neighbour_rows(g)),
    "pajek matrix": lambda g: pajek(g, "Matrix", frame(g).to_numpy()),
    "node-link": lambda g: json.dumps(nx.node_link_data(g, edges="links")),
    "adjacency json": lambda g: json.dumps(nx.adjacency_data(g)),
    "cytoscape": lambda g: json.dumps(nx.cytoscape_data(g)),
    "dl matrix": lambda g: dl(g, "fullmatrix", frame(g).to_numpy()),
    "dl lower": lambda g: dl(g, "lowerhalf", (r[: k + 1] for k, r in enumerate(frame(g).values))),
    "dl edges": lambda g: dl(g, "edgelist1", numbered(g).edges),
    "dl nodes": lambda g: dl(g, "nodelist1", neighbour_rows(g)),
    "dot": lambda g: (
        "graph {\n"
        + "".join(f'"{name}";\n' for name in g)
        + "".join(f'"{u}" -- "{v}";\n' for u, v in g.edges)
        + "}"
    ),
    "gdf": lambda g: (
        "nodedef>name VARCHAR\n"
        + "".join(f"'{name}'\n" for name in g)
        + "edgedef>node1 VARCHAR,node2 VARCHAR\n"
        + "".join(f"'{u}','{v}'\n" for u, v in g.edges)
    ),
    "tgf": lambda g: (
        "".join(f"{k} {name}\n" for k, name in enumerate(g, 1))
        + "#\n"
        + "".join(f"{u} {v}\n" for u, v in numbered(g).edges)
    ),
    "matrix": lambda g: frame(g).to_csv(),
    "matrix without corner": lambda g: frame(g).to_csv(sep=" ", index_label=False),
    "matrix without row names": lambda g: frame(g).to_csv(sep=";", index=False),
    "matrix without header": lambda g: frame(g).to_csv(sep="\t", header=False),
    "lower triangle": lambda g: triangle(g, np.greater),
    "upper triangle": lambda g: triangle(g, np.less_equal),
    "zip of edges and nodes": lambda g: zipped(
        {
            "nodes.csv": pd.DataFrame({"Id": list(g), "size": 1}).to_csv(index=False),
            "edges.csv": edge_frame(g).to_csv(index=False),
        }
    ),
}

# These lose isolated vertices.
EDGES_ONLY = {
    "csv": lambda g: edge_frame(g).to_csv(index=False),
    "csv with index": lambda g: edge_frame(g).to_csv(),
    "csv.gz": lambda g: gzip.compress(edge_frame(g).to_csv(index=False).encode(), mtime=0),
    "sif": lambda g: "".join(f"{u}\tpp\t{v}\n" for u, v in g.edges),
    "records": lambda g: edge_frame(g).to_json(orient="records"),
}

# These keep the vertices' order, but not their names.
NAMELESS = {
    "text matrix": lambda g: saved(np.savetxt, matrix(g).toarray()),
    "mtx": lambda g: saved(scipy.io.mmwrite, matrix(g)),
    "mtx general": lambda g: saved(scipy.io.mmwrite, matrix(g), symmetry="general"),
    "mtx array": lambda g: saved(scipy.io.mmwrite, matrix(g).toarray()),
    "npy": lambda g: saved(np.save, matrix(g).toarray()),
    "npz": lambda g: saved(np.savez_compressed, A=matrix(g).toarray() > 0),
    **{
        f"{layout} npz": lambda g, layout=layout: saved(sparse.save_npz, matrix(g).asformat(layout))
        for layout in ("csr", "csc", "coo", "bsr", "dia")
    },
}

# These are parsed in a process of their own, and so are slower.
ISOLATED = {
    "xlsx": lambda g: saved(frame(g).to_excel, engine="openpyxl"),
    "parquet": lambda g: saved(frame(g).to_parquet),
    "ods": lambda g: saved(frame(g).to_excel, engine="odf"),
    "mat": lambda g: saved(scipy.io.savemat, {"A": matrix(g), "names": np.array(list(g), object)}),
}
