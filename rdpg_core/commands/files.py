"""`rdpg inspect` and `rdpg fit`, and the reading and writing that other commands share."""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from rdpg_core.commands.flags import read_options, recipe_of
from rdpg_core.commands.printing import Printer, print_fit
from rdpg_core.errors import InputError, check_choice
from rdpg_core.estimators.methods import METHODS
from rdpg_core.estimators.warmup import announce_compilation
from rdpg_core.export.tables import to_csv, vertex_table
from rdpg_core.readers import ImportReport, import_network
from rdpg_core.readers.assemble import assemble
from rdpg_core.readers.gateway import list_network
from rdpg_core.readers.kinds import left_out
from rdpg_core.recipe.sources import FromFiles, Source
from rdpg_core.recipe.steps import Runner


def inspect(arguments: Namespace) -> None:
    report = import_network(arguments.file, arguments.vertices, read_options(arguments)).report
    print(json.dumps(report.to_dict(), indent=2) if arguments.json else report.text())


def fit(arguments: Namespace) -> None:
    check_choice("--method", arguments.estimate, METHODS)
    check_outputs(arguments, arguments.output)
    recipe, run, printer = recipe_of(arguments), Runner(), Printer(arguments.verbose)
    left_out = read(recipe.source, run, printer).left_out
    announce_compilation()
    result = run(recipe.fit_with_regions(recipe.estimate))
    write(vertex_table(result), arguments.output)
    printer.left_out(left_out)
    print_fit(printer, result)


def check_outputs(arguments: Namespace, *outputs: Path | None) -> None:
    """Check the output paths before the work starts, so that a mistake loses no time or file."""
    inputs = (
        arguments.file,
        arguments.vertices,
        *getattr(arguments, "later", ()),
        getattr(arguments, "subjects", None),
    )
    taken = {path.resolve(): "an input" for path in inputs if path}
    for output in filter(None, outputs):
        if not output.parent.is_dir():
            raise InputError(f"There is no folder {output.parent} to write into. Create it first.")
        if role := taken.get(output.resolve()):
            raise InputError(f"{output} is {role}, and would be overwritten. Choose another name.")
        taken[output.resolve()] = "another output"


def write(table: pd.DataFrame, output: Path | None) -> None:
    if output:
        output.write_bytes(to_csv(table))
    else:
        sys.stdout.buffer.write(to_csv(table))
        sys.stdout.flush()


class Reading(NamedTuple):
    """How a file was read, and which of its weights, directions and two modes were not kept."""

    report: ImportReport
    left_out: list[str]


def read(source: Source, run: Runner, printer: Printer) -> Reading:
    """Read a source's graph into the runner, and print any questions before work is wasted."""
    assert isinstance(source, FromFiles)
    files = source.files
    vertices = files.vertices.open() if files.vertices else None
    listing = list_network(files.network.open(), vertices, files.options)
    lost = left_out(listing, files.options)
    run.results[source.graph.key], report = assemble(listing, files.options)
    printer.questions(report)
    return Reading(report, lost)
