"""`rdpg inspect` and `rdpg fit`, and the reading and writing that `rdpg analyse` shares."""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import pandas as pd

import rdpg_core as rd
from rdpg_core.commands.printing import LEFT_OUT, Printer, print_fit
from rdpg_core.errors import InputError, check_choice
from rdpg_core.estimators.methods import METHODS
from rdpg_core.estimators.warmup import announce_compilation
from rdpg_core.export.tables import to_csv, vertex_table
from rdpg_core.readers import Imported, ReadOptions, import_network
from rdpg_core.readers.assemble import assemble
from rdpg_core.readers.gateway import list_network
from rdpg_core.readers.kinds import left_out


def inspect(arguments: Namespace) -> None:
    options = ReadOptions(**overrides(arguments))
    report = import_network(arguments.file, arguments.vertices, options).report
    print(json.dumps(report.to_dict(), indent=2) if arguments.json else report.text())


def fit(arguments: Namespace) -> None:
    check_choice("--method", arguments.method, METHODS)
    check_outputs(arguments, arguments.output)
    printer = Printer(arguments.verbose)
    graph = read(arguments, printer).graph
    if arguments.largest_component:
        graph = graph.largest_component()
    announce_compilation()
    settings = {"start": arguments.start, "exact": arguments.exact}
    result = rd.estimate(graph, arguments.d, arguments.method, arguments.seed, **settings)
    if arguments.calibrate:
        result = rd.calibrate(result, seed=arguments.seed)
    write(vertex_table(result), arguments.output)
    print_fit(printer, result)


def check_outputs(arguments: Namespace, *outputs: Path | None) -> None:
    """Before the work starts, so that a slip costs neither the wait nor a file."""
    taken = {path.resolve(): "an input" for path in (arguments.file, arguments.vertices) if path}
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


def read(arguments: Namespace, printer: Printer) -> Imported:
    """Any questions are printed at once, before work that a wrong reading would waste."""
    options = ReadOptions(**overrides(arguments))
    listing = list_network(arguments.file, arguments.vertices, options)
    lost = left_out(listing, options)
    graph, report = assemble(listing, options)
    printer.questions(report)
    if arguments.run.startswith("analyse") and "two modes" in lost:  # It notices those itself.
        lost.remove("two modes")
    if lost:
        note = f"{LEFT_OUT} {' and '.join(lost)}. --as-it-is keeps them, as the dashboard does."
        graph = replace(graph, notes=(*graph.notes, note))
    return Imported(graph, report)


def overrides(arguments: Namespace) -> dict[str, Any]:
    """The reading options that were given as flags."""
    given = {field.name: getattr(arguments, field.name, None) for field in fields(ReadOptions)}
    given["columns"] = given["columns"] and tuple(given["columns"])
    return {name: value for name, value in given.items() if value is not None}
