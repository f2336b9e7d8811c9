"""`rdpg compare`."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Sequence

import rdpg_core as rd
from rdpg_core.commands.files import check_outputs, overrides, print_notes, read, write
from rdpg_core.errors import InputError
from rdpg_core.estimators.warmup import announce_compilation


def compare(arguments: Namespace) -> None:
    """Two networks give a row for each vertex, and more give a row for each step."""
    labels, graphs, reading = _networks(arguments)
    announce_compilation()
    options = {"d": arguments.d, "seed": arguments.seed, "same_density": arguments.same_density}
    if len(graphs) == 2:
        change = rd.compare(graphs[0], graphs[1], **options)
        table, notes = change.ranked(), [change.sentence, *change.notes]
    else:
        series = rd.compare_series(graphs, labels, **options)
        table, notes = series.steps, [series.sentence, *series.notes]
    write(table, arguments.output)
    # A name may hold a terminal's control codes, which repr shows as text.
    shown = [note if note.isprintable() else repr(note) for note in (*notes, *reading)]
    print_notes(graphs[0], shown)


def _networks(arguments: Namespace) -> tuple[Sequence[str], Sequence[rd.Graph], Sequence[str]]:
    """Their labels, the graphs, and the notes on reading them."""
    if sum(map(bool, (arguments.later, arguments.sheets, arguments.by is not None))) != 1:
        raise InputError("Give a second file, or else --by COLUMN or --sheets to split the one.")
    if arguments.bins is not None and arguments.by is None:
        raise InputError("--bins groups the times in a column. Name that column with --by.")
    changes = [{"part": sheet} for sheet in arguments.sheets or ()] or [{}]
    changes += [{"file": file, "vertices": None} for file in arguments.later]
    each = [Namespace(**vars(arguments) | change) for change in changes]
    for one in each:
        check_outputs(one, arguments.output)
    if arguments.by is not None:
        split = rd.read_series(
            arguments.file, arguments.vertices, arguments.by, arguments.bins, **overrides(arguments)
        )
        return split.labels, split.graphs, split.notes
    labels = arguments.sheets or [one.file.name for one in each]
    graphs = [read(one).graph for one in each]
    notes = [
        f"{label}: {note}" for label, g in zip(labels, graphs, strict=True) for note in g.notes
    ]
    return labels, graphs, notes
