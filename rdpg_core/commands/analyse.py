"""`rdpg analyse`."""

from __future__ import annotations

import sys
from argparse import Namespace

import rdpg_core as rd
from rdpg_core.analysis import summary
from rdpg_core.commands.files import check_outputs, print_notes, read, write
from rdpg_core.estimators.warmup import announce_compilation
from rdpg_core.export.tables import vertex_table

_PRINTED_LINKS, _WRITTEN_LINKS = 10, 100


def analyse(arguments: Namespace) -> None:
    check_outputs(arguments, arguments.output, arguments.links)
    if arguments.weights:
        arguments.weighted = True
    graph = read(arguments).graph
    announce_compilation()
    found = rd.analyse(
        graph,
        arguments.k,
        arguments.d,
        arguments.seed,
        weights=arguments.weights,
        notice_sides=arguments.two_mode is not False,
    )
    table = vertex_table(found.fit, **found.to_frame().round(9))
    write(table.drop(columns=found.fit.to_frame().columns[1:]), arguments.output)
    opening = [" ".join([summary.headline(found), *summary.about_groups(found)])]
    if others := [str(k) for k in found.levels if k != found.k]:
        opening.append(f"Also worth a look: -k {' or '.join(others)}.")
    notes = found.notes[len(found.warnings) :]
    print_notes(graph, [*found.warnings, *opening, "", *notes, *graph.notes])

    links = found.missing_links(_WRITTEN_LINKS)
    if arguments.links:
        write(links, arguments.links)
    if len(links):
        # A name may hold a terminal's control codes, which repr shows as text.
        shown = links.head(_PRINTED_LINKS).map(_printable)
        text = shown.to_string(index=False, float_format="{:.2f}".format)
        print(f"\nThe likeliest missing links:\n{text}", file=sys.stderr)


def _printable(cell: object) -> object:
    return repr(cell) if isinstance(cell, str) and not cell.isprintable() else cell
