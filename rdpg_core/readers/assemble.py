"""From a file's listing to a simple undirected graph, counting every link that is lost."""

from __future__ import annotations

import heapq
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from rdpg_core.arrays import Bools, Ints
from rdpg_core.errors import InputError
from rdpg_core.graphs.graph import Graph, adjacency_from_edges
from rdpg_core.readers.limits import check_limit
from rdpg_core.readers.listing import Listing
from rdpg_core.readers.options import ReadOptions
from rdpg_core.readers.report import ImportReport, SkippedRow
from rdpg_core.readers.tables.cells import some, unused_name
from rdpg_core.wording import count

_SKIPPED_LISTED = 1000


def assemble(listing: Listing, options: ReadOptions) -> tuple[Graph, ImportReport]:
    n = check_limit("vertices", len(listing.ids))
    if n == 0:
        raise InputError("The file holds no vertices. Check that it is the right file.")
    n_links = check_limit("edges", len(listing.sources))
    kept, weighed = _weigh(listing, options)
    (sources, targets), merged = _merge(listing, kept, options.direction)
    graph = Graph(adjacency_from_edges(n, sources, targets), *_names_and_attributes(listing))

    n_skipped = sum(map(len, listing.skipped.values()))
    skipped = (
        [SkippedRow(int(line), reason) for line in lines[:_SKIPPED_LISTED]]
        for reason, lines in listing.skipped.items()
    )
    found: dict[str, Any] = listing.guesses | weighed | merged
    report = ImportReport(
        **found,
        threshold=float(options.threshold),
        direction=options.direction,
        unit=listing.unit,
        rows_read=n_links + n_skipped,
        rows_skipped=n_skipped,
        skipped=tuple(islice(heapq.merge(*skipped), _SKIPPED_LISTED)),
        n_edges=graph.n_edges,
        n_vertices=n,
        components=graph.n_components,
        largest_component=int(np.bincount(graph.components).max()),
        isolated=int((graph.degrees == 0).sum()),
    )
    notes = (*listing.notes, *_changes(listing, report))
    return replace(graph, notes=notes), replace(report, notes=notes)


def _weigh(listing: Listing, options: ReadOptions) -> tuple[Bools, dict[str, int]]:
    """Which links are neither loops nor too light, and how many were."""
    proper = listing.sources != listing.targets
    weights = listing.weights
    if weights is None or options.weight == "none":
        weights = np.broadcast_to(1.0, proper.shape)
    # A link that is listed without a weight is still a link.
    missing = np.isnan(weights)
    weights = np.where(missing, 1.0, weights)
    kept = proper & (weights > options.threshold)
    light = weights[proper & ~kept]
    counts = {
        "loops": (~proper).sum(),
        "zero_weights": (light == 0).sum(),
        "negative_weights": (light < 0).sum(),
        "below_threshold": (light > 0).sum(),
        "weights_made_binary": (kept & (weights != 1)).sum(),
        "missing_cells": listing.missing_cells + missing.sum(),
    }
    return kept, {name: int(value) for name, value in counts.items()}


def _merge(
    listing: Listing, kept: Bools, direction: str
) -> tuple[tuple[Ints, Ints], dict[str, int]]:
    """The ends of each undirected edge, and how many links went in the merging."""
    n = len(listing.ids)
    sources, targets = listing.sources[kept], listing.targets[kept]
    # One integer per link, whose last bit is the direction: one sort then finds both kinds of twin.
    pairs = np.minimum(sources, targets).astype(np.int64) * n + np.maximum(sources, targets)
    arcs = np.sort(2 * pairs + (sources > targets))
    arcs = arcs[np.diff(arcs, prepend=-1) != 0]
    is_first = np.diff(arcs >> 1, prepend=-1) != 0
    edges = either = arcs[is_first] >> 1
    if direction == "both":
        edges = np.union1d(arcs[~is_first] >> 1, pairs[(listing.mutual & kept)[kept]])
    return (edges // n, edges % n), {
        "duplicates": len(pairs) - len(arcs),
        "reciprocal": len(arcs) - len(either),
        "one_way": len(either) - len(edges),
    }


def _names_and_attributes(listing: Listing) -> tuple[tuple[str, ...], pd.DataFrame]:
    ids, labels = listing.ids, listing.labels
    attributes = listing.attributes
    attributes = pd.DataFrame(index=range(len(ids))) if attributes is None else attributes.copy()
    if labels is None or list(labels) == ids:
        return tuple(ids), attributes
    if all(labels) and len(set(labels)) == len(ids):
        attributes[unused_name("id", attributes)] = ids
        return tuple(map(str, labels)), attributes
    attributes[unused_name("label", attributes)] = [label or None for label in labels]
    listing.notes.append("Vertices are named by their ids, because labels repeat or are missing.")
    return tuple(ids), attributes


def _changes(listing: Listing, report: ImportReport) -> list[str]:
    notes = [
        f"Skipped {count(len(lines), 'row')} ({reason}): "
        f"{'line' if len(lines) == 1 else 'lines'} {some(lines)}."
        for reason, lines in listing.skipped.items()
        if len(lines)
    ]
    rule = f"any weight above {report.threshold:g}" if report.threshold else "any positive weight"
    sentences = [
        (report.loops, "loop", "Dropped {}."),
        (report.zero_weights, "zero weight", "Took {} as no edge."),
        (report.negative_weights, "negative weight", "Took {} as no edge."),
        (report.below_threshold, "link", f"Dropped {{}} of weight {report.threshold:g} or less."),
        (report.duplicates, "repeated link", "Merged {}."),
        (report.reciprocal, "reciprocal pair", "Merged {}: each is one undirected edge."),
        (report.one_way, "one-way link", "Dropped {}: an edge needs both directions."),
        (report.weights_made_binary, "weight", f"Made {{}} binary: {rule} is an edge."),
        (listing.missing_cells, "missing cell", "Took {} as no edge."),
        (report.missing_cells - listing.missing_cells, "missing weight", "Took {} as 1."),
    ]
    notes += [sentence.format(count(n, noun)) for n, noun, sentence in sentences if n]
    if report.direction == "either" and not np.all(listing.mutual):
        one_way = report.n_edges - report.reciprocal
        if one_way and report.reciprocal and not np.any(listing.mutual):
            notes.append(f"Made {count(one_way, 'one-way link')} undirected.")
        elif one_way and listing.ordered:
            notes.append("Made directed links undirected: either direction is an edge.")
    if report.n_edges == 0:
        notes.append("The network has no edges.")
    return notes
