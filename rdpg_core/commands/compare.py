"""`rdpg compare`."""

from __future__ import annotations

from argparse import Namespace

from rdpg_core.analysis.population.sentences import ASSUMPTIONS, of_vertices
from rdpg_core.commands.files import check_outputs, read, write
from rdpg_core.commands.flags import population_recipe_of, recipe_of
from rdpg_core.commands.printing import Printer, print_comparison, print_series
from rdpg_core.errors import InputError
from rdpg_core.estimators.warmup import announce_compilation
from rdpg_core.readers.population_files import may_be_network
from rdpg_core.recipe.against import ByColumn
from rdpg_core.recipe.networks import Networks
from rdpg_core.recipe.steps import Runner

_LISTED = 10  # vertices
_ONLY_BREAKS_COUNT_WEIGHTS = (
    "Breaks count the file's weights and repeats, but the test of each step leaves them out. "
    "--as-it-is keeps them, as the dashboard does."
)


def compare(arguments: Namespace) -> None:
    """Two networks give a row for each vertex. More give their breaks, and a row for each step."""
    check_outputs(arguments, arguments.output)
    run, printer = Runner(), Printer(arguments.verbose)
    flags = arguments.subjects, arguments.unordered, arguments.repeats, arguments.where
    if any(flags) or arguments.file.is_dir():
        _compare_population(arguments, run, printer)
        return
    networks = Networks(recipe_of(arguments), run)
    left_out = _read(networks, printer)
    announce_compilation()
    if len(networks.graphs) == 2:
        change = run(networks.pair())
        printer.left_out(left_out)
        print_comparison(printer, change, networks.notes)
        write(change.ranked(), arguments.output)
        return
    series = run(networks.series)
    notes = list(networks.notes)
    if networks.split and "weights" in left_out:
        left_out.remove("weights")
        notes.append(_ONLY_BREAKS_COUNT_WEIGHTS)
    printer.left_out(left_out)
    print_series(printer, series, notes)
    if not networks.order_by_names:
        printer.section("If these networks are in no order, add --unordered or --subjects TABLE.")
    ranks = {found.snapshot - 1: rank for rank, found in enumerate(series.break_details, 1)}
    steps = series.steps.assign(**{"break": series.steps.index.map(ranks).astype("Int64")})
    write(steps, arguments.output)


def _compare_population(arguments: Namespace, run: Runner, printer: Printer) -> None:
    """Write a row for each attribute; for each vertex with --where; or else for each network."""
    networks = Networks(population_recipe_of(arguments), run)
    many = run(networks.population)
    printer.say(*many.warnings)
    printer.section(many.sentence)
    table = many.effects if many.attributes else many.to_frame()
    if arguments.where or many.attributes:
        attribute = many.attribute(arguments.where).name
        ranked = run(networks.differing_vertices(attribute))
        printer.section(of_vertices(ranked, attribute), table=ranked.head(_LISTED))
        table = ranked if arguments.where else table
    printer.section(*(note for note in many.notes if printer.verbose or note != ASSUMPTIONS))
    write(table, arguments.output)


def _read(networks: Networks, printer: Printer) -> list[str]:
    """Read every file, however they are compared, and return what was left out of any."""
    against = networks.recipe.against
    readings = [read(source, networks.run, printer) for source in networks.sources]
    left_out = list(dict.fromkeys(part for reading in readings for part in reading.left_out))
    needs_a_column = isinstance(against, ByColumn) and against.column is None
    report = readings[0].report
    holds_many = sum(map(may_be_network, report.parts)) > 2
    if needs_a_column and holds_many and {"time", "layer"}.isdisjoint(report.roles):
        raise InputError(
            "The file holds many networks. Add --unordered or --subjects TABLE if they are in no "
            "order, or else list them from first to last after --sheets."
        )
    if needs_a_column and not report.series_columns:
        raise InputError(
            "Give a second file, or else --by COLUMN or --sheets to split the one: no column "
            "looks like times or layers. If it has a column of subjects, add --unordered."
        )
    counts = networks.split.counts if networks.split else None
    if counts and all((graph.adjacency.data == 1).all() for graph in counts):
        # Links that only recur, once in a snapshot, are weights in the whole file but not here.
        left_out = [part for part in left_out if part != "weights"]
    return left_out
