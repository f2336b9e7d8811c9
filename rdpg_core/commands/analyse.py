"""`rdpg analyse`."""

from __future__ import annotations

import re
from argparse import Namespace
from typing import TYPE_CHECKING

import pandas as pd

import rdpg_core as rd
from rdpg_core.analysis.attributes.columns import chosen
from rdpg_core.analysis.report.findings_tables import name_column, with_attributes
from rdpg_core.analysis.report.summary import NO_LINKS_LISTED
from rdpg_core.commands.files import check_outputs, read, write
from rdpg_core.commands.flags import recipe_of
from rdpg_core.commands.printing import Printer, print_findings
from rdpg_core.estimators.warmup import announce_compilation
from rdpg_core.recipe.steps import Runner

if TYPE_CHECKING:
    from rdpg_core.analysis.attributes.prediction import Prediction

_WRITTEN_LINKS = 100
_FIT_COLUMN = re.compile(r"(in_)?(x|se)\d+")


def analyse(arguments: Namespace) -> None:
    check_outputs(arguments, arguments.output, arguments.links)
    recipe, run, printer = recipe_of(arguments), Runner(), Printer(arguments.verbose)
    left_out = read(recipe.source, run, printer).left_out
    graph = run(recipe.unscaled)
    if recipe.fill is not None:
        chosen(graph, dict(recipe.kinds), [recipe.fill])  # a slip should not cost the wait
    announce_compilation()
    found = run(recipe.findings)
    prediction = None if recipe.fill is None else run(recipe.prediction)
    write(_vertex_table(found, prediction), arguments.output)
    if arguments.links:
        write(found.missing_links(_WRITTEN_LINKS), arguments.links)
        if not found.verdict.suits:
            printer.say(NO_LINKS_LISTED)
    printer.left_out([part for part in left_out if part != "two modes"])  # `analyse` notices them
    print_findings(printer, graph, found, prediction)


def _vertex_table(found: rd.Findings, prediction: Prediction | None) -> pd.DataFrame:
    """Each vertex's group and probabilities, any prediction, and the graph's own attributes."""
    table = found.to_frame().round(9).assign(**name_column(found, found.clusters, "group_name"))
    if prediction:
        table["predicted"] = prediction.table["predicted"]
        table["probability"] = prediction.table["probability"].round(9)
    attributes = found.graph.attributes
    # An attribute such as x1 is renamed as in the table of `rdpg fit`, so that the two can be
    # joined. Only then is the fit needed.
    clashes = any(_FIT_COLUMN.fullmatch(str(name)) for name in attributes)
    reserved = dict.fromkeys(found.fit.to_frame().columns[1:] if clashes else ())
    return with_attributes(table.assign(**reserved), attributes).drop(columns=list(reserved))
