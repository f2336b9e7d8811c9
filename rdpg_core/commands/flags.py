"""From a command's flags to its recipe.

A flag is stored under the name of the field that it sets, of `Recipe` or of `ReadOptions`. The
command's own defaults, which flatten a file and fit in two dimensions, are those of its flags.
"""

from __future__ import annotations

from argparse import Namespace
from dataclasses import fields, replace
from typing import Any

from rdpg_core.errors import InputError
from rdpg_core.readers import ReadOptions
from rdpg_core.readers.files import File, Files
from rdpg_core.readers.time_order import AS_IN_FILE
from rdpg_core.recipe.against import Against, ByColumn, EveryPart, LaterFiles, Sheets
from rdpg_core.recipe.recipe import Recipe
from rdpg_core.recipe.sources import FromFiles, FromPaths
from rdpg_core.recipe.tuning import Tuning

_SUMS = {None: "auto", True: "exact", False: "landmarks"}  # by --exact and --no-exact


def recipe_of(arguments: Namespace) -> Recipe:
    """The recipe that these flags ask for. Its files are loaded, but not yet read."""
    options = read_options(arguments)
    if getattr(arguments, "weights", None):
        options = replace(options, weighted=True)
    vertices = File.at(arguments.vertices) if arguments.vertices else None
    return Recipe(
        FromFiles(Files(File.at(arguments.file), vertices, options)),
        tuning=Tuning(sums=_SUMS[getattr(arguments, "exact", None)]),
        against=_against(arguments, options) if "later" in arguments else None,
        **_flags_for(Recipe, arguments),
    )


def population_recipe_of(arguments: Namespace) -> Recipe:
    """The recipe of `rdpg compare` for networks in no order, which keep all that their files have.

    For one file, it is the recipe that the Compare page makes.
    """
    if arguments.sheets or arguments.bins is not None or arguments.order:
        raise InputError(
            "Networks in no order take no --sheets, --bins or --order: every sheet, or every value "
            "of the column, is one network. Leave that flag out."
        )
    options = replace(read_options(arguments), as_it_is=True)
    tables, column = (arguments.vertices, arguments.subjects), arguments.by
    source: FromFiles | FromPaths
    if arguments.later or arguments.file.is_dir():
        if column is not None:
            raise InputError("--by splits one file, and here each file is a network. Leave it out.")
        paths = tuple(map(str, (arguments.file, *arguments.later)))
        of_vertices, of_subjects = (path and str(path) for path in tables)
        source = FromPaths(paths, of_vertices, options, of_subjects)
    else:
        vertices, subjects = (path and File.at(path) for path in tables)
        source = FromFiles(Files(File.at(arguments.file), vertices, options, subjects))
    against = EveryPart() if column in (None, "") else ByColumn(column, "each")
    return Recipe(source, against=against, ordered=False, **_flags_for(Recipe, arguments))


def read_options(arguments: Namespace) -> ReadOptions:
    return ReadOptions(**_flags_for(ReadOptions, arguments))


def _flags_for(kind: type, arguments: Namespace) -> dict[str, Any]:
    """The fields of a dataclass that flags have set. A repeated flag gives a tuple."""
    given = {field.name: getattr(arguments, field.name, None) for field in fields(kind)}
    return {
        name: tuple(value) if isinstance(value, list) else value
        for name, value in given.items()
        if value is not None
    }


def _against(arguments: Namespace, options: ReadOptions) -> Against:
    """What the flags compare the network with. A file alone is split by its times or layers."""
    if sum(map(bool, (arguments.later, arguments.sheets, arguments.by is not None))) > 1:
        raise InputError("Give a second file, or else --by COLUMN or --sheets to split the one.")
    if not (arguments.later or arguments.sheets):
        order = AS_IN_FILE if arguments.order == [AS_IN_FILE] else tuple(arguments.order) or None
        return ByColumn(None if arguments.by == "" else arguments.by, arguments.bins, order)
    if arguments.order:
        raise InputError("--order arranges the times in one file's column, which --by names.")
    if arguments.bins is not None:
        raise InputError("--bins groups the times in one file's column, which --by names.")
    if arguments.sheets:
        return Sheets(tuple(arguments.sheets))
    paths = [arguments.file, *arguments.later]
    names = [path.name for path in paths]
    return LaterFiles(
        tuple(FromFiles(Files(File.at(path), None, options)) for path in arguments.later),
        tuple(names if len(set(names)) == len(names) else map(str, paths)),
    )
