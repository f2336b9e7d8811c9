"""`rdpg compare`."""

from __future__ import annotations

from argparse import Namespace

import rdpg_core as rd
from rdpg_core.commands.files import check_outputs, overrides, read, write
from rdpg_core.commands.printing import Printer, print_comparison, print_series
from rdpg_core.errors import InputError
from rdpg_core.estimators.warmup import announce_compilation
from rdpg_core.readers.series import Snapshots


def compare(arguments: Namespace) -> None:
    """Two networks give a row for each vertex. More give their breaks, and a row for each step."""
    printer = Printer(arguments.verbose)
    networks = _networks(arguments, printer)
    announce_compilation()
    options = {"d": arguments.d, "seed": arguments.seed, "same_density": arguments.same_density}
    if len(networks.graphs) == 2:
        change = rd.compare(*networks.pair(0, 1), **options)
        print_comparison(printer, change, networks.notes)
        write(change.ranked(), arguments.output)
        return
    series = rd.compare_series(networks, **options)
    print_series(printer, series, networks.notes)
    ranks = {found.snapshot - 1: rank for rank, found in enumerate(series.break_details, 1)}
    steps = series.steps.assign(**{"break": series.steps.index.map(ranks).astype("Int64")})
    write(steps, arguments.output)


def _networks(arguments: Namespace, printer: Printer) -> Snapshots:
    """One file alone is split by its times or layers."""
    splits = not (arguments.later or arguments.sheets)
    if sum(map(bool, (arguments.later, arguments.sheets, arguments.by is not None))) > 1:
        raise InputError("Give a second file, or else --by COLUMN or --sheets to split the one.")
    if arguments.bins is not None and not splits:
        raise InputError("--bins groups the times in one file's column, which --by names.")
    changes = [{"part": sheet} for sheet in arguments.sheets or ()] or [{}]
    changes += [{"file": file, "vertices": None} for file in arguments.later]
    each = [Namespace(**vars(arguments) | change) for change in changes]
    for one in each:
        check_outputs(one, arguments.output)
    if splits:
        column = None if arguments.by == "" else arguments.by
        if column is None and not read(arguments, printer).report.series_columns:
            raise InputError(
                "Give a second file, or else --by COLUMN or --sheets to split the one: no column "
                "looks like times or layers."
            )
        return rd.read_series(
            arguments.file, arguments.vertices, column, arguments.bins, **overrides(arguments)
        )
    labels = arguments.sheets or [one.file.name for one in each]
    if len(set(labels)) < len(labels) and not arguments.sheets:
        labels = [str(one.file) for one in each]
    graphs = [read(one, printer).graph for one in each]
    notes = [
        f"{label}: {note}" for label, g in zip(labels, graphs, strict=True) for note in g.notes
    ]
    return Snapshots(tuple(graphs), tuple(labels), "", "names", tuple(notes))
