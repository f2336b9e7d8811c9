"""`rdpg inspect` and `rdpg fit`."""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from dataclasses import fields

import rdpg_core as rd
from rdpg_core.errors import InputError, check_choice
from rdpg_core.estimators.methods import METHODS
from rdpg_core.estimators.warmup import announce_compilation
from rdpg_core.export.tables import guarded, to_csv, vertex_table
from rdpg_core.readers import Imported, ReadOptions, import_network
from rdpg_core.wording import count


def inspect(arguments: Namespace) -> None:
    report = _read(arguments).report
    print(json.dumps(report.to_dict(), indent=2) if arguments.json else report.text())


def fit(arguments: Namespace) -> None:
    output = arguments.output
    check_choice("--method", arguments.method, METHODS)
    if output and not output.parent.is_dir():
        raise InputError(f"There is no folder {output.parent} to write into. Create it first.")
    inputs = [path.resolve() for path in (arguments.file, arguments.vertices) if path]
    if output and output.resolve() in inputs:
        raise InputError(f"{output} is an input, and would be overwritten. Choose another name.")

    graph = _read(arguments).graph
    if arguments.largest_component:
        graph = graph.largest_component()
    announce_compilation()
    result = rd.estimate(
        graph, arguments.d, arguments.method, arguments.seed, exact=arguments.exact
    )
    if arguments.calibrate:
        result = rd.calibrate(result, seed=arguments.seed)
    table = to_csv(vertex_table(result))
    if output:
        output.write_bytes(table)
    else:
        sys.stdout.buffer.write(table)

    notes = [*graph.notes, *result.notes]
    if marked := sum(guarded(name) != name for name in graph.names):
        notes.append(f"Put an apostrophe before {count(marked, 'name')} that Excel would run.")
    print(*notes, sep="\n", file=sys.stderr)


def _read(arguments: Namespace) -> Imported:
    given = {field.name: getattr(arguments, field.name, None) for field in fields(ReadOptions)}
    given["columns"] = given["columns"] and tuple(given["columns"])
    overrides = {name: value for name, value in given.items() if value is not None}
    return import_network(arguments.file, arguments.vertices, ReadOptions(**overrides))
