"""From a file's listing to a graph, and the report of what became of each link."""

from __future__ import annotations

import heapq
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from rdpg_core.arrays import Ints
from rdpg_core.errors import InputError
from rdpg_core.graphs.graph import Graph
from rdpg_core.readers.common.limits import check_limit
from rdpg_core.readers.common.listing import Listing
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.common.plan import LAYOUTS, Plan
from rdpg_core.readers.common.questions import Question
from rdpg_core.readers.directions import ask_about_direction, direction_choices, example
from rdpg_core.readers.kinds import Kind, settle_kind
from rdpg_core.readers.merging import merge
from rdpg_core.readers.report import ImportReport, SkippedRow
from rdpg_core.readers.review import review
from rdpg_core.readers.tables.cells import some, unused_name
from rdpg_core.readers.tables.splitting import series_columns
from rdpg_core.wording import count

_SKIPPED_LISTED = 1000


def assemble(
    listing: Listing, options: ReadOptions, keep_loops: bool = False
) -> tuple[Graph, ImportReport]:
    """The graph and its report. Loops are kept only for a matrix or a graph that is in memory."""
    if check_limit("vertices", listing.n_vertices) == 0:
        raise InputError("The file holds no vertices. Check that it is the right file.")
    check_limit("edges", len(listing.links))
    return assemble_as(*settle_kind(listing, options), options, keep_loops)


def assemble_as(
    listing: Listing, kind: Kind, options: ReadOptions, keep_loops: bool = False
) -> tuple[Graph, ImportReport]:
    """`assemble`, for the listing and the kind that `settle_kind` returned."""
    n, n_links = listing.n_vertices, len(listing.links)
    adjacency, counts, merged = merge(listing, options, kind.directed, kind.weighted, keep_loops)
    names, attributes, naming = _names_and_attributes(listing)
    listing = listing.noting(*merged, *naming)
    graph = Graph(
        adjacency,
        names,
        attributes,
        directed=kind.directed,
        weighted=kind.weighted,
        sides=_checked_sides(listing, adjacency) if kind.two_mode else None,
        side_headings=_side_headings(listing),
    )

    n_skipped = sum(map(len, listing.account.skipped.values()))
    skipped = (
        [SkippedRow(int(line), reason) for line in lines[:_SKIPPED_LISTED]]
        for reason, lines in listing.account.skipped.items()
    )
    found: dict[str, Any] = {
        **listing.account.choices,
        **counts,
        **_plan_fields(listing.plan, graph, bool(options.reverse)),
    }
    report = ImportReport(
        **found,
        threshold=float(options.threshold),
        direction=options.direction,
        directed=graph.directed,
        weighted=graph.weighted,
        two_mode=graph.two_mode,
        kind=graph.kind,
        kind_reasons=kind.reasons,
        reverse=graph.directed and bool(options.reverse),
        example=example(listing, graph.directed, graph.weighted),
        unit=listing.account.unit,
        rows_read=n_links + n_skipped,
        rows_skipped=n_skipped,
        skipped=tuple(islice(heapq.merge(*skipped), _SKIPPED_LISTED)),
        n_edges=graph.n_edges,
        n_vertices=n,
        components=graph.n_components,
        largest_component=int(np.bincount(graph.components).max()),
        isolated=int((graph.degrees == 0).sum()),
    )
    report = replace(report, directions=direction_choices(listing, options, report))
    plan, questions = listing.plan, list(listing.account.questions)
    if plan is not None:
        questions = [*plan.questions, *questions, *review(listing, plan, graph, report, options)]
    else:
        questions += ask_about_direction(listing, options, report)
    report = replace(report, doubts=tuple(question.finding for question in questions))
    asked = [x for x in questions if x.is_about_join or not (plan and plan.confirmed)]
    report = _with_questions(report, asked)
    notes = (
        *report.questions,
        *(question.finding for question in questions if question not in asked),
        *listing.account.notes,
        *kind.reasons,
        *_changes(listing, report),
    )
    return replace(graph, notes=notes), replace(report, notes=notes)


def _with_questions(report: ImportReport, questions: list[Question]) -> ImportReport:
    """One question shows a real link, where a wrong weight or direction is seen at once."""
    first = next((x for x in questions if x.about_links and report.example), None)
    shown = f"The first link reads “{report.example}”."
    texts = (f"{x.finding} {shown} {x.question}" if x is first else str(x) for x in questions)
    return replace(report, questions=tuple(texts), answers=tuple(x.answers for x in questions))


def _plan_fields(plan: Plan | None, graph: Graph, reverse: bool) -> dict[str, Any]:
    if plan is None:
        return {
            "reading": f"Read as the file gives it: {graph.kind}"
            + ", reversed" * (reverse and graph.directed)
        }
    sources, targets = plan.ends
    listed = plan.layout == "edgelist"
    return {
        "plan": plan,
        "reading": plan.describe(graph.directed, graph.weighted, reverse),
        "layout": LAYOUTS[plan.layout],
        "header": plan.header,
        "column_names": plan.names,
        "roles": plan.roles,
        "columns": (sources[0], targets[0]) if listed and sources else None,
        "weight": plan.column("weight"),
        "series_columns": series_columns(plan),
        "preview": plan.preview,
    }


def _side_headings(listing: Listing) -> tuple[str, str] | None:
    """The headings of the two ends, if each end is one side."""
    if listing.sides is None or listing.links.headings is None:
        return None
    sides = listing.sides[listing.links.sources]
    return (
        listing.links.headings[::-1]
        if sides.all()
        else None
        if sides.any()
        else listing.links.headings
    )


def _checked_sides(listing: Listing, adjacency: sparse.csr_array) -> Ints | None:
    sides, (rows, columns) = listing.sides, adjacency.nonzero()
    if sides is not None and len(within := np.flatnonzero(sides[rows] == sides[columns])):
        ends = [listing.vertices.ids[end[within[0]]] for end in (rows, columns)]
        raise InputError(
            f"The file has two modes, but links {some(ends)} within one. Remove such links, or "
            "turn the two-mode option off."
        )
    return sides


def _names_and_attributes(listing: Listing) -> tuple[tuple[str, ...], pd.DataFrame, list[str]]:
    """The vertices' names, their attributes, and any note on how they were named."""
    ids, labels = listing.vertices.ids, listing.vertices.labels
    attributes = listing.vertices.attributes
    attributes = pd.DataFrame(index=range(len(ids))) if attributes is None else attributes.copy()
    if listing.sides is not None:
        mode = listing.sides + 1
        if "mode" in attributes and attributes["mode"].tolist() != mode.tolist():
            attributes = attributes.rename(columns={"mode": unused_name("mode", attributes)})
        attributes["mode"] = mode
    if labels is None or list(labels) == ids:
        return tuple(ids), attributes, []
    if listing.vertices.are_labelled:
        attributes[unused_name("id", attributes)] = ids
        return tuple(map(str, labels)), attributes, []
    attributes[unused_name("label", attributes)] = [label or None for label in labels]
    note = "Vertices are named by their ids, because labels repeat or are missing."
    return tuple(ids), attributes, [note]


def _changes(listing: Listing, report: ImportReport) -> list[str]:
    notes = [
        f"Skipped {count(len(lines), 'row')} ({reason}): "
        f"{'line' if len(lines) == 1 else 'lines'} {some(lines)}."
        for reason, lines in listing.account.skipped.items()
        if len(lines)
    ]
    if listing.sides is not None:
        n_second = int(listing.sides.sum())
        sizes = f"{count(report.n_vertices - n_second, 'vertex')} of one kind and {n_second:,} of"
        notes.append(
            f"Read a two-mode network, with {sizes} the other."
            if report.two_mode
            else f"The file has {sizes} another. They were read as one set, and 'mode' tells which."
        )
    one_way = report.n_edges - report.reciprocal
    symmetric = listing.links.is_matrix and not (one_way or report.one_way)
    reciprocal = 0 if symmetric else report.reciprocal
    rule = f"any weight above {report.threshold:g}" if report.threshold else "any positive weight"
    sentences = [
        (report.loops, "loop", "Dropped {}."),
        (report.zero_weights, "zero weight", "Took {} as no edge."),
        (report.negative_weights, "negative weight", "Took {} as no edge."),
        (report.below_threshold, "link", f"Dropped {{}} of weight {report.threshold:g} or less."),
        (report.duplicates, "repeated link", "Added up {}." if report.weighted else "Merged {}."),
        (report.mirrored, "undirected link", "Took {} as running both ways."),
        (reciprocal, "reciprocal pair", "Merged {}: each is one undirected edge."),
        (report.one_way, "one-way link", "Dropped {}: an edge needs both directions."),
        (report.weights_made_binary, "weight", f"Made {{}} binary: {rule} is an edge."),
        (listing.account.missing_cells, "missing cell", "Took {} as no edge."),
        (report.missing_cells - listing.account.missing_cells, "missing weight", "Took {} as 1."),
    ]
    notes += [sentence.format(count(n, noun)) for n, noun, sentence in sentences if n]
    has_directions = listing.sides is None and not np.all(listing.links.mutual)
    if has_directions and report.direction == "either" and not report.directed:
        if one_way > 0 and report.reciprocal and not np.any(listing.links.mutual):
            notes.append(f"Made {count(one_way, 'one-way link')} undirected.")
        elif one_way > 0 and listing.vertices.declared and not report.kind_reasons:
            notes.append("Made directed links undirected: either direction is an edge.")
    if report.n_edges == 0:
        notes.append("The network has no edges.")
    return notes
