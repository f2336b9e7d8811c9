"""The figure that each result's `plot` method draws, made of the same parts as the pages' figures.

Results lie in lower layers than figures, so a `plot` method imports this module when it is called.
That is the one import from figures that the layers allow, and it keeps Plotly from being loaded by
a program that draws nothing. The methods document the arguments.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rdpg_core.analysis.drawing.layout import drawn_part, force_layout
from rdpg_core.analysis.drawing.map import map_of
from rdpg_core.analysis.side_by_side import EstimateComparison
from rdpg_core.arrays import Floats, Ints
from rdpg_core.errors import check_choice, check_coordinates, check_flag, check_integer
from rdpg_core.estimators.methods import METHODS
from rdpg_core.figures import attributes, network, positions, tables, theme
from rdpg_core.figures.map import named_groups, vertex_map
from rdpg_core.figures.view import View, plane_of
from rdpg_core.graphs.labels import label_columns, labels_of

if TYPE_CHECKING:
    from rdpg_core.analysis.attributes.homophily import Homophily
    from rdpg_core.analysis.attributes.prediction import Prediction
    from rdpg_core.analysis.change.comparison import Comparison
    from rdpg_core.analysis.change.flow import Flow
    from rdpg_core.analysis.change.series import Series
    from rdpg_core.analysis.change.simulation import SimulatedChange
    from rdpg_core.analysis.change.two_vertices import Likeness
    from rdpg_core.analysis.clustering.pairings import ClusteringComparison
    from rdpg_core.analysis.findings import Findings
    from rdpg_core.analysis.model.dimension import DimensionChoice
    from rdpg_core.analysis.population.comparison import PopulationComparison
    from rdpg_core.analysis.theory.curves import LikelihoodCurves
    from rdpg_core.estimators.fit import Fit
    from rdpg_core.graphs.graph import Graph
    from rdpg_core.studies.coverage import CoverageStudy

Coordinates = tuple[int, int] | None  # numbered from 1, as users give them
_MOST_NUMBERS = 20  # A numeric column with more distinct values than this is coloured in ranges.
_RANGE_COLOURS = ("#BDDF26", "#5EC962", "#21918C", "#3B528B", "#6A1B7A")  # after viridis


# Networks


def graph(graph: Graph, labels: Any) -> go.Figure:
    rows = drawn_part(graph, theme.MAX_POINTS)
    part = graph.subgraph(rows) if len(rows) < graph.n_vertices else graph
    colours = _colours(graph, labels)
    figure = network.drawing(
        part,
        force_layout(part),
        None if colours is None else colours.iloc[rows],
        named=len(rows) <= network.MAX_NAMES and graph.truth is None,
    )
    shown = []
    if part is not graph:
        shown.append(f"the {len(rows):,} vertices with the most edges")
    if part.n_edges > network.MAX_EDGES:
        shown.append(f"{network.MAX_EDGES:,} of the edges")
    return theme.with_footnote(figure, f"Showing {' and '.join(shown)}.") if shown else figure


def homophily(rates: Homophily, name: str | None) -> go.Figure:
    return attributes.ratio_plot(rates) if name is None else attributes.mixing_grid(rates, name)


def prediction(predicted: Prediction) -> go.Figure:
    return attributes.prediction_grid(predicted)


def findings(found: Findings, labels: Any) -> go.Figure:
    from rdpg_core.recipe.suggestions import matching_labels

    if labels is None:
        column = matching_labels(found)
        colours = named_groups(found, None if column is None else labels_of(found.graph, column))
    else:
        colours = labels_of(found.graph, labels)
    # One map serves every number of groups, so that the groups can be seen to split.
    layout = map_of(found if found.chosen_k in (1, found.k) else found.with_k(None))
    return _noting_a_sample(vertex_map(found, layout, colours), layout.rows, found.graph)


def dimension(choice: DimensionChoice, kind: str) -> go.Figure:
    return network.scree(choice) if kind == "scree" else network.cross_validation(choice)


# Estimates


def fit(
    fit: Fit,
    labels: Any,
    vertex: str | int | None,
    regions: int,
    level: float,
    coordinates: Coordinates,
    receiving: bool,
) -> go.Figure:
    check_flag("receiving", receiving)
    compared = EstimateComparison.of([fit], level, receiving)
    colours = _colours(fit.graph, labels)
    view = _view(compared, coordinates, vertex, colours)
    marked = compared.truth, _outlined(view, regions), _row(fit.graph, vertex)
    if colours is None:
        figure = positions.overlaid(view, compared.clouds, *marked)
    else:
        figure = positions.by_group(view, compared.clouds[0], *marked, colours)
    return _noting_a_sample(figure, view.rows, fit.graph)


def estimates(
    compared: EstimateComparison, vertex: str | int | None, regions: int, coordinates: Coordinates
) -> go.Figure:
    view = replace(_view(compared, coordinates, vertex), estimates=len(compared.clouds))
    marked = compared.truth, _outlined(view, regions), _row(compared.graph, vertex)
    figure = positions.overlaid(view, compared.clouds, *marked)
    return _noting_a_sample(figure, view.rows, compared.graph)


def estimates_of_a_vertex(
    compared: EstimateComparison, vertex: str | int, coordinates: Coordinates
) -> go.Figure:
    view, row = _view(compared, coordinates, vertex), compared.graph.row_of(vertex)
    return positions.one_vertex(view, compared.clouds, compared.truth, row)


def two_vertices(likeness: Likeness) -> go.Figure:
    compared = EstimateComparison.of([likeness.fit])
    view = _view(compared)
    figure = positions.two_vertices(view, compared.clouds[0], likeness.rows)
    return _noting_a_sample(figure, view.rows, compared.graph)


def likelihood(curves: LikelihoodCurves, kind: str) -> go.Figure:
    from rdpg_core.figures import likelihood  # it imports Numba, which most figures do without

    if kind == "contours":
        return likelihood.contours(curves.likelihoods, curves.axes)
    return likelihood.curves(
        curves.likelihoods, curves.axes[0], curves.fits, curves.row, curves.receiving
    )


def clusterings(compared: ClusteringComparison, index: str) -> go.Figure:
    grid = compared.to_frame().pivot_table(index, "estimate", "clusterer", sort=False)
    return tables.grid(grid, "Clusterer", "Estimate", ".2f", top=1)


def coverage(result: CoverageStudy, kind: str, region: str | None) -> go.Figure:
    from rdpg_core.figures import studies  # it imports Numba, which most figures do without
    from rdpg_core.studies.summaries import limits

    tally = result.tally
    if kind == "errors":
        return studies.error_boxes(tally, {"Limit in theory": limits(tally.study)})
    if kind == "quantiles":
        return studies.quantile_plot(tally)
    regions = {variant.label: METHODS[variant.method].region for variant in tally.study.variants}
    if region is not None:
        check_choice("region", region, dict.fromkeys(regions.values()))
    labels = [label for label, own in regions.items() if region in (None, own)]
    return studies.vertex_coverage(tally, labels, region or "the")


# Several networks


def comparison(change: Comparison) -> go.Figure:
    from rdpg_core.figures.comparison import moves

    return moves(change)


def flow(flow: Flow) -> go.Figure:
    from rdpg_core.figures.comparison import crossings

    return crossings(flow)


def series(series: Series) -> go.Figure:
    from rdpg_core.figures.series import timeline

    if not series.snapshots.ordered:
        from rdpg_core.analysis.population.comparison import compare_population

        return compare_population(series.snapshots).plot()
    return timeline(series, series.break_details[0].snapshot if series.breaks else None)


def population(
    many: PopulationComparison, colour: str | None, vertex: str | int | None
) -> go.Figure:
    from rdpg_core.figures.population import network_map, vertex_in_each

    if vertex is None:
        return network_map(many, colour)
    return vertex_in_each(many, many.graph.row_of(vertex), colour)


def edge_counts(labels: Sequence[str], graphs: Sequence[Graph], axis_title: str) -> go.Figure:
    names, edges = [theme.plain(label) for label in labels], [graph.n_edges for graph in graphs]
    bars = go.Bar(x=names, y=edges, marker_color=theme.ACCENT)
    figure = theme.figure([bars], theme.plain(axis_title), "Edges", xaxis_type="category")
    return theme.with_long_labels(figure)


def simulated_change(drawn: SimulatedChange) -> go.Figure:
    last = drawn.graphs[-1]
    has_moved = np.isin(np.arange(last.n_vertices), drawn.moved)
    return graph(last, np.where(has_moved, "Moved", "Stayed"))


# What they share


def _colours(graph: Graph, labels: Any) -> pd.Series | None:
    """The labels that were given. Otherwise, a column that looks like groups, or the two modes."""
    if labels is not None:
        return None if labels is False else _in_ranges(labels_of(graph, labels))
    if likely := label_columns(graph.attributes):
        return labels_of(graph, likely[0])
    return None if graph.sides is None else pd.Series(np.take(graph.side_names, graph.sides))


def _in_ranges(labels: pd.Series) -> pd.Series:
    """Group a number that has too many values for a legend into ranges, from light to dark."""
    if labels.dtype.kind not in "iuf" or labels.nunique() <= _MOST_NUMBERS:
        return labels
    numbers = labels.astype(float)
    ranges = pd.qcut(numbers.where(np.isfinite(numbers)), len(_RANGE_COLOURS), duplicates="drop")
    named = ranges.astype(str).where(ranges.notna())
    named.attrs["colours"] = dict(
        zip(map(str, ranges.cat.categories), _RANGE_COLOURS, strict=False)
    )
    return named


def _view(
    compared: EstimateComparison,
    coordinates: Coordinates = None,
    vertex: str | int | None = None,
    labels: pd.Series | None = None,
) -> View:
    first = next(iter(compared.fits.values()))
    reference: Floats = compared.clouds[0].positions if compared.truth is None else compared.truth
    axes, plane = (0, 1), None
    if coordinates is not None:
        axes = check_coordinates(coordinates, first.d)
    elif first.d > 2:
        plane = plane_of(first.graph, first.d, first.start, compared.receiving, compared.truth)
    selected = [] if vertex is None else [first.graph.row_of(vertex)]
    return View.of(
        first.graph,
        reference,
        labels,
        axes=axes,
        plane=plane,
        level=compared.level,
        selected=selected,
    )


def _outlined(view: View, regions: int) -> Ints:
    return view.rows[theme.drawn_rows(len(view.rows), check_integer("regions", regions, 0))]


def _row(graph: Graph, vertex: str | int | None) -> int | None:
    return None if vertex is None else graph.row_of(vertex)


def _noting_a_sample(figure: go.Figure, rows: Ints, graph: Graph) -> go.Figure:
    """Add a footnote if only some vertices are drawn, as a page would in its caption."""
    if len(rows) == graph.n_vertices:
        return figure
    note = f"Showing {len(rows):,} of the {graph.n_vertices:,} vertices."
    return theme.with_footnote(figure, note)
