"""`rdpg analyse`."""

from __future__ import annotations

import sys
from argparse import Namespace
from typing import Any

import pandas as pd

import rdpg_core as rd
from rdpg_core.analysis import summary
from rdpg_core.analysis.attributes.columns import ASIDE, chosen, in_use
from rdpg_core.analysis.groups.findings_tables import name_column
from rdpg_core.commands.files import check_outputs, print_notes, read, write
from rdpg_core.errors import InputError
from rdpg_core.estimators.warmup import announce_compilation
from rdpg_core.export.tables import vertex_table

_PRINTED, _WRITTEN_LINKS = 10, 100


def analyse(arguments: Namespace) -> None:
    check_outputs(arguments, arguments.output, arguments.links)
    if arguments.weights:
        arguments.weighted = True
    graph = read(arguments).graph
    if arguments.predict is not None:
        chosen(graph, {}, [arguments.predict])  # a slip should not cost the wait
    announce_compilation()
    found = rd.analyse(
        graph,
        arguments.k,
        arguments.d,
        arguments.seed,
        weights=arguments.weights,
        notice_sides=arguments.two_mode is not False,
    )
    columns = {**found.to_frame().round(9), **name_column(found, found.clusters, "group_name")}
    prediction = None if arguments.predict is None else found.prediction(arguments.predict)
    if prediction:
        columns |= {**prediction.table[["predicted", "probability"]].round({"probability": 9})}
    table = vertex_table(found.fit, **columns)
    write(table.drop(columns=found.fit.to_frame().columns[1:]), arguments.output)
    match = summary.about_attributes(found)
    opening = [" ".join([summary.headline(found), *summary.about_groups(found), *match[:1]])]
    if "group_name" in columns:
        opening.append(_printable("; ".join(found.group_names)))
    opening[0] = _printable(opening[0])
    if found.k > 1:
        opening.append("The table counts from 0: group 1 is its cluster 0.")
    if others := [str(k) for k in found.levels if k != found.k]:
        opening.append(f"Also worth a look: -k {' or '.join(others)}.")
    notes = [*found.notes[len(found.warnings) :], *map(_printable, match[1:])]
    print_notes(graph, [*found.warnings, *opening, "", *notes, *graph.notes])

    links = found.missing_links(_WRITTEN_LINKS)
    if arguments.links:
        write(links, arguments.links)
    if len(links):
        _print("The likeliest missing links:", links.head(_PRINTED))
    _print_attributes(found)
    if prediction:
        _print(prediction.sentence)
        if len(rows := prediction.suspects):
            heading = f"Look mislabelled, the surest first ({len(rows):,} in all):"
            _print(heading, prediction.table.iloc[rows[:_PRINTED]])


def _print_attributes(found: rd.Findings) -> None:
    if in_use(found.attributes):
        try:
            rates = found.link_rates()
            _print(rates.sentence, rates.ratios)
            print(*rates.notes, file=sys.stderr)
        except InputError as error:  # the groups are written, and still hold
            _print(str(error))
    for each in found.attributes:
        if each.kind == ASIDE:
            print(_printable(f"Set aside “{each.name}”. {each.reason}"), file=sys.stderr)


def _print(heading: str, table: pd.DataFrame | None = None) -> None:
    print(f"\n{_printable(heading)}", file=sys.stderr)
    if table is not None:
        formats = {"p_value": "{:.2g}".format} if "p_value" in table else None
        shown = table.map(_printable)
        text = shown.to_string(index=False, float_format="{:.2f}".format, formatters=formats)
        print(text, file=sys.stderr)


def _printable(cell: Any) -> Any:
    """A name may hold a terminal's control codes, which repr shows as text."""
    return repr(cell) if isinstance(cell, str) and not cell.isprintable() else cell
