"""Comparing many networks on the same vertices: which differ, by what, and where."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import sparse

from rdpg_core.analysis.attributes.columns import (
    ASIDE,
    CATEGORY,
    KINDS,
    NUMBER,
    Attribute,
    read_attributes,
)
from rdpg_core.analysis.population import networks, sentences
from rdpg_core.analysis.population.inference import LEVEL, Design, q_values
from rdpg_core.arrays import Floats, Ints, read_only
from rdpg_core.display import summary_html
from rdpg_core.errors import InputError, check_choice, check_integer, check_seed
from rdpg_core.estimators.starts.spectral import MAX_DIMENSION
from rdpg_core.graphs.graph import Graph, numbered_graph
from rdpg_core.parallel import serial_blas
from rdpg_core.readers.containers.source import File
from rdpg_core.readers.population import Population, as_population, check_size
from rdpg_core.readers.series import Snapshots
from rdpg_core.readers.subjects import LEFT_OUT, is_subject_heading

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_MOST_CODES = 10  # whole numbers with more distinct values than this are amounts, not categories
_EFFECTS = (
    *("attribute", "share", "p_value", "accuracy", "guessing", "chance_share"),
    *("weight_share", "weight_p_value", "networks"),
)


@dataclass(frozen=True, eq=False, repr=False)
class PopulationComparison:
    """What `compare_population` finds.

    Attributes:
        labels: the name of each network. One that had to be left out is in the `notes` instead.
        numbers: the place of each among the networks that were given, from 0.
        subjects: a row of attributes for each network.
        effects: a row for each attribute, the clearest first. `share` is the share of the variation
            in structure that it accounts for, beside the `chance_share` of a random attribute.
            `p_value` comes from shuffling it, and `q_value` allows for the number of attributes.
            `accuracy` is that of predicting it for held-out subjects, beside `guessing` the
            commonest value; of a number, what is predicted is whether it is above the median.
            The columns that begin with `weight_` test the logarithm of the total weight instead of
            the structure. `networks` counts those for which the attribute is known.
        positions: (networks, n, d), every vertex's position in every network, in one frame.
        coordinates: a point for each network. The first two columns are the map.
        total_weights: each network's edges, or the total size of their weights.
        missing: a row for each `network` and each `vertex` that it lacks.
        graph: the first network, on the vertices of them all.
        repeats: the column that marks the networks of one subject, if there is one.
        notes: how the networks were read and matched, and what the tests assume.
        warnings: those of the notes that should be read before the results: files and networks
            that were left out, and subjects that seem to be counted twice.

    >>> import pandas as pd, rdpg_core as rd
    >>> drawn = rd.simulate_change(rd.simulate("block_model", n=50), share=0.2, snapshots=12)
    >>> many = rd.compare_population(drawn.graphs, pd.DataFrame({"strain": [*"aaaaaabbbbbb"]}))
    >>> many.effects["accuracy"].tolist()
    [1.0]
    """

    labels: tuple[str, ...]
    numbers: Ints
    subjects: pd.DataFrame
    effects: pd.DataFrame
    positions: Floats
    coordinates: Floats
    total_weights: Floats
    missing: pd.DataFrame
    graph: Graph
    repeats: str | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    _attributes: Mapping[str, Attribute]
    _subject_codes: Ints
    _too_few: tuple[str, ...]
    _seed: int

    @property
    def names(self) -> tuple[str, ...]:
        """The vertices of all the networks, in the order of `positions`."""
        return self.graph.names

    @property
    def attributes(self) -> tuple[str, ...]:
        """The attributes that were tested, the clearest first."""
        return tuple(self.effects["attribute"])

    @property
    def unusual(self) -> tuple[str, ...]:
        """The networks that are far from even their nearest neighbours, the furthest first."""
        table = self.to_frame().sort_values("isolation", ascending=False, kind="stable")
        return tuple(table.loc[table["unusual"], "network"])

    @property
    def sentence(self) -> str:
        """What was found, in a few sentences."""
        if not self.coordinates.any():
            lead = f"These {len(self.labels):,} networks all have the same structure."
            return " ".join([lead, *sentences.of_total_weight(self.effects)])
        if self.effects.empty:
            lead = sentences.of_likeness(
                self.labels, *self.most_and_least_alike, has_table=not self.subjects.empty
            )
        else:
            numbers = {name for name, each in self._attributes.items() if each.kind == NUMBER}
            lead = sentences.of_effects(self.effects, len(self.labels), self._too_few, numbers)
        return f"{lead} {sentences.of_unusual(far)}" if (far := self.unusual) else lead

    @property
    def most_and_least_alike(self) -> tuple[tuple[int, int], tuple[int, int]]:
        """The numbers of the two networks that are nearest, and of the two furthest apart."""
        first, second = np.triu_indices(len(self.labels), 1)
        apart = networks.distances(self.coordinates)[first, second]
        most, least = ((int(first[k]), int(second[k])) for k in (apart.argmin(), apart.argmax()))
        return most, least

    def attribute(self, name: str | None = None) -> Attribute:
        """One tested attribute, with its `values` for each network and its `kind`.

        Args:
            name: a column of `subjects`; by default the one with the clearest effect.

        Returns:
            The column, with blanks as missing values.

        Raises:
            InputError: if there is no such column, or it could not be tested.

        >>> many = compare_population([1 - np.eye(3)] * 4, pd.DataFrame({"age": [5, 8, 9, 7]}))
        >>> many.attribute().kind
        'number'
        """
        if name is None and not self.attributes:
            raise InputError("No attribute describes the networks. Give a table of subjects.")
        name = self.attributes[0] if name is None else str(name)
        found = self._attributes[_checked_column(self.subjects, name)]
        if found.kind == ASIDE:
            raise InputError(f"{name!r} was not tested. {found.reason} Choose another attribute.")
        return found

    def vertices(self, attribute: str | None = None) -> pd.DataFrame:
        """Where the networks differ by an attribute: the test of each vertex's positions.

        Args:
            attribute: a column of `subjects`; by default the one with the clearest effect.

        Returns:
            A row for each `vertex`, the greatest `share` first: how much of the variation in its
            position the attribute accounts for. Those with a `q_value` of at most 0.05 differ, at
            a false discovery rate of 5%. The index is the vertex's place in `names`, and a column
            `name` is added if the vertices have names beside their ids.

        Raises:
            InputError: if there is no such column, or it could not be tested.

        >>> many = compare_population([1 - np.eye(3)] * 4, pd.DataFrame({"sex": [*"ffmm"]}))
        >>> list(many.vertices("sex"))
        ['vertex', 'share', 'p_value', 'q_value']
        """
        design = Design.of(self.attribute(attribute), self._subject_codes)
        with serial_blas:
            shares, p_values, _ = design.test(self.positions, self._seed)
        table = pd.DataFrame({"vertex": self.names, "share": shares, "p_value": p_values})
        table["q_value"] = q_values(p_values)
        if self.graph.display_names != self.names:
            table["name"] = self.graph.display_names
        return table.sort_values("share", ascending=False, kind="stable")

    def to_frame(self) -> pd.DataFrame:
        """The map as a table.

        Returns:
            A row for each `network`, with its place `x` and `y`, its `total_weight`, its
            `isolation` (the mean distance to its three nearest neighbours), whether that is
            `unusual`, and then the attributes of its subject.

        >>> compare_population([1 - np.eye(3)] * 2).to_frame()["total_weight"].tolist()
        [3.0, 3.0]
        """
        gaps, unusual = networks.isolation(self.coordinates, self._subject_codes)
        x, y = self.coordinates[:, :2].T
        table = pd.DataFrame({"network": self.labels, "x": x, "y": y})
        table = table.assign(total_weight=self.total_weights, isolation=gaps, unusual=unusual)
        renamed = {name: f"{name} (subject)" for name in table}
        return table.join(self.subjects.rename(columns=renamed))

    def plot(self, colour: str | None = None, vertex: str | int | None = None) -> Figure:
        """Draw the map, which has one point for each network, or one vertex in every network.

        Args:
            colour: the attribute to colour by; by default the one with the clearest effect.
            vertex: a vertex whose position in each network is drawn in place of the map.

        Returns:
            A Plotly figure. On the map, unusual networks are ringed and named.

        Raises:
            InputError: if there is no such attribute or vertex.

        >>> compare_population([1 - np.eye(3)] * 2).plot().data[0].hovertext
        ('1', '2')
        """
        from rdpg_core.figures import results

        return results.population(self, colour, vertex)

    def _repr_html_(self) -> str:
        title = f"Comparison of {len(self.labels):,} networks on {len(self.names):,} vertices"
        return summary_html(title, self.sentence, table=self.effects, notes=self.notes)

    def __repr__(self) -> str:
        sizes = f"{len(self.labels):,} networks, {len(self.names):,} vertices"
        return f"PopulationComparison({sizes}, attributes={list(self.attributes)})"


def compare_population(
    graphs: Population | Snapshots | Mapping[Any, Any] | Iterable[Any],
    subjects: pd.DataFrame | File | None = None,
    *,
    labels: Sequence[str] | None = None,
    repeats: str | None = None,
    kinds: Mapping[str, str] | None = None,
    d: int | None = None,
    seed: int = 0,
) -> PopulationComparison:
    """Compare many networks on the same vertices, such as one brain network for each patient.

    All the networks are embedded in one frame, by the unfolded embedding of Gallagher, Jones and
    Rubin-Delanchy (2021). Each attribute of the subjects is then tested by shuffling it, as in
    PERMANOVA (Anderson 2001). Total weight is tested apart from structure.

    Args:
        graphs: 2 to 2,000 networks. Give what `read_population` or `read_series` returns, a 3-D
            array, or a list or dictionary of anything that `as_graph` accepts. Weights and
            directions are kept. Vertices are matched by name.
        subjects: a DataFrame with a row for each network, in the same order. If the networks have
            names, the rows are matched to those instead, and the table may also be a file.
        labels: a name for each network in a list.
        repeats: the column of `subjects` whose equal values mark the networks of one subject.
            These are shuffled and held out together. By default, networks that share an id in the
            table are of one subject.
        kinds: "category", "number" or "aside" for any column whose kind is guessed wrongly.
        d: the dimension of the positions: by default 10, or fewer if the networks have no more.
        seed: seeds the shuffles and the folds of the cross-validation.

    Returns:
        A `PopulationComparison`, with the `effects` of the attributes, the `vertices` at which the
        networks differ, and a map of the networks.

    Raises:
        InputError: if fewer than two networks can be compared, if they pass the limits on size, or
            if the table does not match them.

    >>> import rdpg_core as rd
    >>> models = {"near": [[0.5, 0.3], [0.3, 0.5]], "far": [[0.6, 0.1], [0.1, 0.6]]}
    >>> blocks, rng = np.arange(40) % 2, np.random.default_rng(0)
    >>> subjects = pd.DataFrame({"strain": ["near", "far"] * 8})
    >>> graphs = [
    ...     np.triu(rng.random((40, 40)) < np.array(models[strain])[blocks][:, blocks], 1)
    ...     for strain in subjects["strain"]
    ... ]
    >>> many = rd.compare_population(graphs, subjects)
    >>> many.effects[["attribute", "p_value", "accuracy"]]
      attribute  p_value  accuracy
    0    strain    0.001       1.0
    """
    seed = check_seed(seed)
    d = networks.DIMENSIONS if d is None else check_integer("d", d, 1, MAX_DIMENSION)
    given = as_population(graphs, subjects, labels)
    kept, notes = networks.usable(given.graphs, given.labels)
    own, names = [given.graphs[k] for k in kept], tuple(given.labels[k] for k in kept)
    check_size(len(own), len({name for graph in own for name in graph.names}))
    table = given.subjects.iloc[kept].reset_index(drop=True)
    repeats = given.repeats if repeats is None else _checked_column(table, repeats)
    attributes = _read_attributes(table, kinds or {}, repeats)
    codes = _subject_codes(table, repeats)

    own, about_kinds = networks.of_widest_kind(own, names)
    totals = np.array([np.abs(graph.weighted_edges()[2]).sum() for graph in own])
    designs = {k: Design.of(each, codes) for k, each in attributes.items() if each.kind != ASIDE}
    with serial_blas:
        positions, first = networks.positions_of(own, d)
        coordinates = networks.principal_coordinates(positions)
        effects, too_few = _effects(designs, coordinates, totals, seed)

    notes = [*given.notes, *notes]
    warnings = [note for note in notes if note.startswith(LEFT_OUT)]
    notes += about_kinds
    if len(missing := networks.missing_vertices(own, names, first)):
        notes.append(sentences.about_missing(missing, first.n_vertices))
    notes += [f"“{k}” is not tested. {x.reason}" for k, x in attributes.items() if x.kind == ASIDE]
    if repeats is not None:
        within = [name for name, design in designs.items() if design.varies_within_subjects]
        notes.append(sentences.about_repeats(repeats, codes, within))
    else:
        twice = list(map(sentences.about_unmarked_repeats, filter(is_subject_heading, designs)))
        notes, warnings = notes + twice, warnings + twice
    return PopulationComparison(
        labels=names,
        numbers=kept,
        subjects=table,
        effects=effects,
        positions=read_only(positions),
        coordinates=read_only(coordinates),
        total_weights=totals,
        missing=missing,
        graph=first,
        repeats=repeats,
        notes=(*notes, sentences.ASSUMPTIONS),
        warnings=tuple(warnings),
        _attributes=attributes,
        _subject_codes=codes,
        _too_few=too_few,
        _seed=seed,
    )


def _effects(
    designs: Mapping[str, Design], coordinates: Floats, totals: Floats, seed: int
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """The table of effects, and the attributes that have too few subjects to show one."""
    # Only the design can make shuffles tie on noise, whatever the networks are like.
    noise = np.random.default_rng(seed).standard_normal((len(totals), 1, 2))
    rows, too_few = [], []
    for name, design in designs.items():
        shape, weight, blank = (
            design.test(features, seed)
            for features in (coordinates[:, None], np.log(totals)[:, None, None], noise)
        )
        prediction = design.accuracy(coordinates, seed)
        of_structure = shape.shares[0], shape.p_values[0], *prediction, design.chance_share
        rows.append((name, *of_structure, weight.shares[0], weight.p_values[0], len(design.rows)))
        if blank.least_p_values[0] > LEVEL:
            too_few.append(name)
    table = pd.DataFrame(rows, columns=list(_EFFECTS)).astype(dict.fromkeys(_EFFECTS[1:-1], float))
    table.insert(6, "q_value", q_values(table["p_value"].to_numpy()))
    table.insert(9, "weight_q_value", q_values(table["weight_p_value"].to_numpy()))
    # Clear effects go by the F ratio. Many categories get a large share by chance alone, and few
    # categories cannot reach the least p-values.
    share, chance = table["share"], table["chance_share"]
    ratios = share * (1 - chance) / (chance * (1 - share)).clip(lower=np.finfo(float).eps)
    order = np.lexsort([-ratios, table["p_value"].where(table["q_value"] > LEVEL, 0)])
    return table.iloc[order].reset_index(drop=True), tuple(too_few)


def _read_attributes(
    table: pd.DataFrame, kinds: Mapping[str, str], repeats: str | None
) -> dict[str, Attribute]:
    """Each column with its kind, guessed as for a vertex attribute but without links to go by."""
    for name, kind in kinds.items():
        check_choice(f"The kind of {_checked_column(table, name)!r}", kind, KINDS)
    holder, read = numbered_graph(sparse.csr_array((len(table), len(table))), table), {}
    for name in table:
        (column,) = read_attributes(holder, kinds, [name])
        if name == repeats:
            column = replace(column, kind=ASIDE, reason="It marks repeated measurements.")
        elif (
            name not in kinds
            and is_subject_heading(name)
            and _has_one_subject_each(table, name, repeats)
        ):
            column = replace(column, kind=ASIDE, reason="It holds the subjects' ids.")
        is_coded = name not in kinds and column.kind == CATEGORY and column.is_numeric
        if is_coded and column.codes.max() >= _MOST_CODES:
            column = replace(column, kind=NUMBER, reason="It has many values.")
        read[name] = column
    return read


def _has_one_subject_each(table: pd.DataFrame, column: str, repeats: str | None) -> bool:
    """Whether each value of a column belongs to only one subject, as an id does."""
    subjects = pd.Series(_subject_codes(table, repeats))
    return bool((subjects.groupby(table[column], observed=True).nunique() == 1).all())


def _subject_codes(table: pd.DataFrame, repeats: str | None) -> Ints:
    """A number for each network's subject. One with a blank is a subject by itself."""
    own = np.arange(len(table))
    codes = own if repeats is None else pd.factorize(table[repeats].replace("", None))[0]
    return pd.factorize(np.where(codes < 0, len(table) + own, codes))[0]


def _checked_column(table: pd.DataFrame, name: object) -> str:
    if str(name) not in table:
        cure = f"Choose from {', '.join(map(repr, table))}." if table.shape[1] else "Give a table."
        raise InputError(f"The subjects have no attribute {name!r}. {cure}")
    return str(name)
