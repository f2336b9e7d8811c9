"""The graph that every other part of the package works on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from rdpg_core.arrays import Bools, Floats, Ints
from rdpg_core.display import summary_html
from rdpg_core.errors import InputError, check_choice, check_integer
from rdpg_core.graphs import labels
from rdpg_core.lazy import lazy
from rdpg_core.wording import count

if TYPE_CHECKING:
    import networkx as nx
    from plotly.graph_objects import Figure

WEIGHT_SCALES = ("raw", "log", "binary")


@dataclass(frozen=True)
class Counts:
    """The distribution of weights that are counts.

    A weight with mean μ is a negative binomial multiple of `step`, with variance `linear` μ +
    `square` μ². If that is less than the Poisson variance, the count is Poisson.
    """

    linear: float = 1.0
    square: float = 0.0
    step: float = 1.0

    def variances(self, i: Ints, j: Ints, means: Floats) -> Floats:
        return means * np.maximum(self.linear + self.square * means, self.step)


@dataclass(frozen=True, eq=False)
class RealValues:
    """The distribution of real-valued weights.

    The weight from i to j is normal, with mean μ and variance `rates[i] * in_rates[j] + square *
    μ²`.
    """

    rates: Floats
    in_rates: Floats
    square: float = 0.0

    def variances(self, i: Ints, j: Ints, means: Floats) -> Floats:
        return self.rates[i] * self.in_rates[j] + self.square * means**2


@dataclass(frozen=True, eq=False)
class Truth:
    """The model behind a simulated graph, whose expected adjacency is X diag(signs) Xᵀ.

    Attributes:
        in_positions: in a directed graph, the receivers' Y. The expectation is then X Yᵀ.
        sides: in a two-mode graph, each vertex's.
        weights: how a weight scatters about its expectation; None for 0/1 links.
    """

    positions: Floats
    signs: Floats
    in_positions: Floats | None = None
    sides: Ints | None = None
    weights: Counts | RealValues | None = None

    @property
    def is_simple(self) -> bool:
        return self.in_positions is None and self.sides is None and self.weights is None

    def take(self, rows: Ints) -> Truth:
        weights = self.weights
        if isinstance(weights, RealValues):
            weights = RealValues(weights.rates[rows], weights.in_rates[rows], weights.square)
        receivers = None if self.in_positions is None else self.in_positions[rows]
        sides = None if self.sides is None else self.sides[rows]
        return Truth(self.positions[rows], self.signs, receivers, sides, weights)


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """A graph with named vertices. It is undirected and unweighted, unless it says otherwise.

    Get one from `read_graph`, `as_graph`, `load_example` or `simulate`. A graph never changes: its
    methods return new graphs. A vertex's *row* is its place in `names`, from 0.

    Attributes:
        adjacency: The sparse (n, n) matrix of links. In a directed graph, row i holds the links
            from vertex i. Its entries are 0 or 1 unless the graph is weighted.
        names: A string for each vertex.
        attributes: A DataFrame with a row for each vertex, in the same order.
        notes: What was changed when the graph was read, in sentences.
        truth: For a simulated graph, its model, with the true `positions`. Otherwise None.
        directed: Whether the links have directions.
        weighted: Whether the links have weights.
        sides: In a two-mode graph, 0 or 1 for each vertex. Only pairs across the sides can link.
        side_headings: What the file's headings call the things on each side, if they say.

    >>> import rdpg_core as rd
    >>> graph = rd.load_example("karate")
    >>> graph.n_vertices, graph.n_edges, graph.attributes.columns.tolist()
    (34, 78, ['club'])
    """

    adjacency: sparse.csr_array
    names: tuple[str, ...]
    attributes: pd.DataFrame
    notes: tuple[str, ...] = ()
    truth: Truth | None = None
    directed: bool = False
    weighted: bool = False
    sides: Ints | None = None
    side_headings: tuple[str, str] | None = None

    @lazy
    def display_names(self) -> tuple[str, ...]:
        """A distinct name to show for each vertex: its `name` or `label`, if ids are numbers."""
        return labels.display_names(self.names, self.attributes)

    @lazy
    def side_names(self) -> tuple[str, str]:
        """What to call the two sides, from a column such as `mode` or else from the headings."""
        named = None if self.sides is None else labels.side_names(self.sides, self.attributes)
        return named or self.side_headings or ("First mode", "Second mode")

    @property
    def n_vertices(self) -> int:
        """The number of vertices."""
        return int(self.adjacency.shape[0])

    @property
    def two_mode(self) -> bool:
        """Whether the vertices are of two kinds, which link only to each other."""
        return self.sides is not None

    @property
    def is_simple(self) -> bool:
        """Whether it is the paper's kind: undirected, unweighted and of one mode."""
        return not (self.directed or self.weighted or self.two_mode)

    @property
    def kind(self) -> str:
        """Such as "undirected", "two-mode" or "directed, weighted"."""
        shape = "two-mode" if self.two_mode else "directed" if self.directed else "undirected"
        return f"{shape}, weighted" if self.weighted else shape

    @lazy
    def neighbours(self) -> sparse.csr_array:
        """The symmetric 0/1 matrix of the pairs with a link of any direction or weight."""
        if not (self.directed or self.weighted):
            return self.adjacency
        linked = self.adjacency != 0
        return (linked + linked.T).astype(np.float64)

    @lazy
    def _loops(self) -> Bools:
        return self.adjacency.diagonal() != 0

    @lazy
    def degrees(self) -> Ints:
        """Each vertex's number of neighbours other than itself."""
        return np.diff(self.neighbours.indptr).astype(np.int64) - self._loops

    @lazy
    def n_edges(self) -> int:
        """The number of edges, loops left out. In a directed graph each direction counts."""
        links = self.adjacency.nnz - int(self._loops.sum())
        return links if self.directed else links // 2

    @property
    def n_pairs(self) -> int:
        """The number of edges that there could be."""
        n = self.n_vertices
        if self.sides is not None:
            return int(self.sides.sum()) * int(n - self.sides.sum())
        return n * (n - 1) if self.directed else n * (n - 1) // 2

    @lazy
    def components(self) -> Ints:
        """The number of each vertex's connected component, whatever the links' directions."""
        # For a symmetric matrix strong components are the same, and need no transposed copy.
        return connected_components(self.neighbours, connection="strong")[1]

    @property
    def n_components(self) -> int:
        """The number of connected components, whatever the links' directions."""
        return int(self.components.max(initial=-1)) + 1

    def edges(self) -> tuple[Ints, Ints]:
        """List the edges, without loops.

        Returns:
            Two arrays of rows: the sources and the targets. In an undirected graph each edge is
            listed once, with its smaller row first.
        """
        return self.weighted_edges()[:2]

    def weighted_edges(self) -> tuple[Ints, Ints, Floats]:
        """The two arrays of `edges`, and a third with the edges' weights."""
        rows = np.repeat(np.arange(self.n_vertices), np.diff(self.adjacency.indptr))
        columns = self.adjacency.indices
        listed = rows != columns if self.directed else rows < columns
        return rows[listed], columns[listed].astype(np.int64), self.adjacency.data[listed]

    def with_edges(self, sources: Ints, targets: Ints, weights: Floats | None = None) -> Graph:
        """A graph of the same kind on the same vertices, with these edges instead.

        Args:
            sources: The row of each edge's first end.
            targets: The row of each edge's second end.
            weights: Each edge's weight, which is 1 by default. An unweighted graph ignores them.
        """
        if self.weighted and weights is None:
            weights = np.ones(len(sources))
        weights = weights if self.weighted else None
        adjacency = adjacency_from_edges(self.n_vertices, sources, targets, weights, self.directed)
        return replace(self, adjacency=adjacency)

    def with_weights(self, scale: str) -> Graph:
        """The same graph, with its weights on another scale. An unweighted graph is unchanged.

        Args:
            scale: "raw" keeps the weights, and "log" takes ±log(1 + |w|). "binary" makes the graph
                unweighted, with an edge wherever the weight is positive.

        Raises:
            InputError: If `scale` is none of those.
        """
        if check_choice("weights", scale, WEIGHT_SCALES) == "raw" or not self.weighted:
            return self
        adjacency, weights = self.adjacency.copy(), self.adjacency.data
        if scale == "log":
            adjacency.data = np.sign(weights) * np.log1p(np.abs(weights))
            notes = ["Took the logarithm of one plus each weight's size."]
        else:
            adjacency.data = (weights > 0).astype(np.float64)
            adjacency.eliminate_zeros()
            notes = ["Made the weights binary: any positive weight is an edge."]
            if negative := int((self.weighted_edges()[2] < 0).sum()):
                notes.append(f"Took {count(negative, 'negative weight')} as no edge.")
        notes = [*self.notes, *notes]
        return replace(
            self, adjacency=adjacency, notes=tuple(notes), truth=None, weighted=scale == "log"
        )

    def flattened(self) -> Graph:
        """The same graph as undirected, 0/1 and of one mode, with a note of what that loses."""
        if self.is_simple:
            return self
        binary = self.with_weights("binary")
        notes = binary.notes
        if self.directed:
            notes += ("Made directed links undirected: either direction is an edge.",)
        if self.two_mode:
            notes += ("Took the two modes as one set of vertices.",)
        return Graph(binary.neighbours, self.names, self.attributes, notes)

    def index_of(self, names: Sequence[str]) -> Ints:
        """The rows of some vertices, as an array.

        Args:
            names: A list of the vertices' names.

        Raises:
            InputError: If the graph has no vertex of one of these names.
        """
        for name in names:
            if name not in self._rows:
                raise InputError(f"No vertex is named {name!r}. Check the spelling and the case.")
        return np.array([self._rows[name] for name in names], dtype=np.int64)

    def find(self, name: str) -> int | None:
        """The row of a vertex, or None if the graph has no such vertex.

        Args:
            name: Its name or its display name.
        """
        if name in self._rows:
            return self._rows[name]
        return self.display_names.index(name) if name in self.display_names else None

    def row_of(self, vertex: str | int) -> int:
        """The row of a vertex that a user refers to.

        Args:
            vertex: Its name or display name. A whole number is taken as the row itself.

        Raises:
            InputError: If the graph has no such vertex.
        """
        if not isinstance(vertex, str):
            return check_integer("A vertex's row", vertex, 0, self.n_vertices - 1)
        return int(self.index_of([vertex])[0]) if (row := self.find(vertex)) is None else row

    def display_name(self, name: str) -> str:
        """What to show for a vertex: its entry in `display_names`.

        Args:
            name: Its name. One that is not in the graph is returned as it is.
        """
        return self.display_names[self._rows[name]] if name in self._rows else name

    @lazy
    def _rows(self) -> dict[str, int]:
        return {name: row for row, name in enumerate(self.names)}

    def subgraph(self, keep: Ints) -> Graph:
        """The graph on some of the vertices, with their attributes and any true positions.

        Args:
            keep: An array of their rows, in the order that they are to have.
        """
        adjacency = self.adjacency[keep][:, keep]
        adjacency.sort_indices()
        return replace(
            self,
            adjacency=adjacency,
            names=tuple(self.names[row] for row in keep),
            attributes=self.attributes.iloc[keep].reset_index(drop=True),
            truth=None if self.truth is None else self.truth.take(keep),
            sides=None if self.sides is None else self.sides[keep],
        )

    def largest_component(self) -> Graph:
        """The largest connected component, with a note of what was left out."""
        if self.n_components <= 1:
            return self
        sizes = np.bincount(self.components)
        first_in_largest = np.argmax(sizes[self.components])
        part = self.subgraph(np.flatnonzero(self.components == self.components[first_in_largest]))
        note = (
            f"Kept the largest of {self.n_components:,} components, leaving out "
            f"{count(self.n_vertices - part.n_vertices, 'vertex')} and "
            f"{count(self.n_edges - part.n_edges, 'edge')}."
        )
        return replace(part, notes=(*self.notes, note))

    def to_networkx(self) -> nx.Graph:
        """Convert to NetworkX.

        Returns:
            A `Graph`, or a `DiGraph` if this one is directed. Its nodes are the `names`, with the
            attributes that are not blank and, for two modes, `bipartite`. Its edges have a
            `weight` if this graph is weighted.

        >>> import rdpg_core as rd
        >>> rd.load_example("karate").to_networkx().nodes["0"]
        {'club': 'Mr. Hi'}
        """
        import networkx as nx

        result = nx.DiGraph() if self.directed else nx.Graph()
        result.add_nodes_from(self.names)
        columns = {} if self.sides is None else {"bipartite": pd.Series(self.sides)}
        for heading, column in (columns | dict(self.attributes.items())).items():
            cells = zip(self.names, column.tolist(), column.notna(), strict=True)
            nx.set_node_attributes(result, {name: x for name, x, known in cells if known}, heading)
        links = (self.adjacency if self.directed else sparse.triu(self.adjacency)).tocoo()
        ends = [np.array(self.names, dtype=object)[rows] for rows in links.coords]
        if self.weighted:
            result.add_weighted_edges_from(zip(*ends, links.data.tolist(), strict=True))
        else:
            result.add_edges_from(zip(*ends, strict=True))
        return result

    def plot(self, labels: Any = None) -> Figure:
        """Draw the network with a force-directed layout, as the Network page does.

        A large graph is drawn in part, and a footnote says so.

        Args:
            labels: What to colour the vertices by: the name of an attribute, a label for each
                vertex, or False for no colours. By default it is an attribute that looks like
                known groups, if there is one.

        Returns:
            A Plotly figure.

        Raises:
            InputError: If `labels` does not give a label for each vertex.
        """
        from rdpg_core.figures import results

        return results.graph(self, labels)

    def _repr_html_(self) -> str:
        title = f"Graph of {count(self.n_vertices, 'vertex')} and {count(self.n_edges, 'edge')}"
        about = f"It is {self.kind}, with {count(self.n_components, 'component')}."
        truth = "It was simulated, so its true positions are known." * (self.truth is not None)
        vertices = pd.DataFrame({"vertex": self.names, "degree": self.degrees})
        table = pd.concat([vertices, self.attributes.reset_index(drop=True)], axis=1)
        return summary_html(title, about, truth, table=table, notes=self.notes)

    def __repr__(self) -> str:
        parts = [count(self.n_vertices, "vertex"), count(self.n_edges, "edge")]
        if not self.is_simple:
            parts.append(self.kind)
        if len(self.attributes.columns):
            parts.append(f"attributes={list(self.attributes.columns)}")
        if self.notes:
            parts.append(count(len(self.notes), "note"))
        return f"Graph({', '.join(parts)})"


def adjacency_from_edges(
    n: int, sources: Ints, targets: Ints, weights: Floats | None = None, directed: bool = False
) -> sparse.csr_array:
    """Build an adjacency matrix from edges, loops included. Repeated edges' weights are summed."""
    ends = (np.asarray(sources, dtype=np.int32), np.asarray(targets, dtype=np.int32))
    values = np.ones(len(sources), dtype=bool) if weights is None else weights
    matrix = sparse.csr_array((values, ends), shape=(n, n))
    if not directed:
        loops = None if weights is None else sparse.diags_array(matrix.diagonal())
        matrix = matrix + (matrix.T if loops is None else matrix.T - loops)
    matrix.eliminate_zeros()
    return matrix.astype(np.float64)


def numbered_graph(
    adjacency: sparse.csr_array,
    attributes: pd.DataFrame | None = None,
    notes: tuple[str, ...] = (),
    truth: Truth | None = None,
) -> Graph:
    """A graph whose vertices are named by their row: "0", "1" and so on."""
    rows = range(adjacency.shape[0])
    attributes = pd.DataFrame(index=rows) if attributes is None else attributes
    return Graph(adjacency, tuple(map(str, rows)), attributes, notes, truth)
