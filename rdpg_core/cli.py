"""The `rdpg` command: its arguments, and one-line errors."""

from __future__ import annotations

import argparse
import io
import sys
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from pkgutil import resolve_name
from typing import NoReturn

from rdpg_core import __version__
from rdpg_core.errors import InputError
from rdpg_core.loading import lasting_imports


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"rdpg: {message} (see `{self.prog} --help`)\n")


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a pipe's code page may lack a name's letters
        sys.stdout.reconfigure(errors="backslashreplace")
    arguments = _file_to_open(argv) or _parser().parse_args(argv)
    try:
        with lasting_imports() if argv is None else nullcontext():  # None: the process is ours
            command = resolve_name(f"rdpg_core.commands.{arguments.run}")
        command(arguments)
    except InputError as error:
        return _fail(str(error))
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        sys.stderr.close()
    except OSError as error:
        return _fail(
            f"{error.filename or 'A file'}: {error.strerror}. Check the path and its rights."
        )
    except MemoryError:
        return _fail("Out of memory. Lower d, or use a smaller graph.")
    except KeyboardInterrupt:
        return _fail("Interrupted.", 130)
    return 0


def _fail(message: str, status: int = 1) -> int:
    print("rdpg:", *message.splitlines(), file=sys.stderr)
    return status


def _file_to_open(argv: Sequence[str] | None) -> argparse.Namespace | None:
    """`rdpg FILE`, which argparse cannot tell from a command. A word that names no file is one."""
    parser = _Parser(prog="rdpg", add_help=False, allow_abbrev=False)
    _add_serving(parser)
    parser.add_argument("file", nargs="?", type=Path)
    arguments, rest = parser.parse_known_args(argv)
    path = arguments.file
    is_file = path and (path.is_file() or not str(path).isalpha())
    return arguments if is_file and not rest else None


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="rdpg",
        description="RDPG Explorer. With no command, open the dashboard. "
        "`rdpg FILE` opens it on a network file or a saved workspace.",
    )
    parser.add_argument("--version", action="version", version=f"rdpg {__version__}")
    _add_serving(parser)
    parser.set_defaults(file=None)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")

    inspect = commands.add_parser("inspect", help="say how a network file is read")
    _add_reading(inspect)
    inspect.add_argument("--json", action="store_true", help="print the report as JSON")
    inspect.set_defaults(run="files:inspect")

    analyse = commands.add_parser(
        "analyse", help="find groups, membership probabilities and missing links"
    )
    _add_reading(analyse)
    analyse.add_argument("-k", type=int, help="number of groups (chosen)")
    analyse.add_argument("-d", type=int, help="dimension of the fit (chosen)")
    analyse.add_argument(
        "--weights", choices=("raw", "log", "binary"), help="implies --weighted (chosen)"
    )
    analyse.add_argument(
        "--start", choices=("ase", "regularised"), help="initial embedding of the fit (chosen)"
    )
    analyse.add_argument(
        "--kind",
        dest="kinds",
        action="append",
        type=_column_and_kind,
        metavar="COLUMN=KIND",
        help="take an attribute as a category, as a number, or set it aside (guessed)",
    )
    analyse.add_argument(
        "--covariates",
        nargs="+",
        action="extend",
        metavar="COLUMN",
        help="columns of text, tags or numbers in --vertices that also shape the groups",
    )
    analyse.add_argument("--seed", type=int, default=0, help="seeds the held-out pairs (0)")
    analyse.add_argument("-o", "--output", type=Path, help="CSV file of groups (standard output)")
    analyse.add_argument("--links", type=Path, metavar="FILE", help="CSV file of 100 missing links")
    analyse.add_argument(
        "--predict",
        dest="fill",
        metavar="COLUMN",
        help="fill in this attribute's blanks, with probabilities",
    )
    _add_verbose(analyse, "the reasons, the likeliest missing links and the attributes' ratios")
    analyse.set_defaults(run="analyse:analyse")

    fit = commands.add_parser("fit", help="estimate positions, and write one row per vertex")
    _add_reading(fit)
    fit.add_argument("-d", type=int, default=2, help="dimension (2)")
    fit.add_argument(
        "--method",
        dest="estimate",
        metavar="METHOD",
        default="msle",
        help="ase, ose, msle (default), bayes, eb or mle",
    )
    fit.add_argument(
        "--start", choices=("ase", "regularised"), default="ase", help="embedding to refine (ase)"
    )
    fit.add_argument(
        "--largest-component", dest="largest", action="store_true", help="fit that component alone"
    )
    fit.add_argument(
        "--calibrate", dest="calibrated", action="store_true", help="calibrate the 95%% regions"
    )
    fit.add_argument(
        "--exact", action=argparse.BooleanOptionalAction, help="sum over all pairs (by size)"
    )
    fit.add_argument("--seed", type=int, default=0, help="seeds any sampling (0)")
    fit.add_argument("-o", "--output", type=Path, help="CSV file to write (standard output)")
    _add_verbose(fit, "how the file was read and the fit computed")
    fit.set_defaults(run="files:fit")

    compare = commands.add_parser(
        "compare", help="find when a network changed, or how many networks differ"
    )
    _add_reading(compare)
    compare.add_argument(
        "later", type=Path, nargs="*", help="a later network; several make a series"
    )
    compare.add_argument(
        "--by",
        nargs="?",
        const="",
        type=_number_or_name,
        metavar="COLUMN",
        help="split one file by its times or layers",
    )
    compare.add_argument(
        "--bins",
        type=_number_or_name,
        help="a number of spans, a width such as 30min or 5.0, or each, hour, day, week, month...",
    )
    compare.add_argument(
        "--order",
        nargs="+",
        default=[],
        metavar="TIME",
        help="the column's values from first to last, or `file` for the order of the rows",
    )
    compare.add_argument("--sheets", nargs="+", metavar="SHEET", help="compare one file's parts")
    many = compare.add_argument_group("networks in no order: files, a folder, a zip or a 3-D array")
    many.add_argument("--subjects", type=Path, metavar="TABLE", help="a row for each subject")
    many.add_argument("--unordered", action="store_true", help="they are no series; needs no table")
    many.add_argument("--repeats", metavar="COLUMN", help="marks the networks of one subject")
    many.add_argument("--where", metavar="COLUMN", help="write the vertices that differ by this")
    compare.add_argument(
        "--same-density", dest="density", action="store_true", help="allow for a change in density"
    )
    compare.add_argument("-d", type=int, help="dimension (chosen)")
    compare.add_argument("--seed", type=int, default=0, help="seeds the random tests (0)")
    compare.add_argument("-o", "--output", type=Path, help="CSV file to write (standard output)")
    _add_verbose(compare, "who moved at each break, and what the test assumes")
    compare.set_defaults(run="compare:compare")

    study = commands.add_parser("study", help="run a Monte Carlo study, and write its tables")
    study.add_argument("name", help="which study; `rdpg study list` names them")
    study.add_argument("--replicates", type=int, help="how many (as many as in the manual)")
    study.add_argument(
        "-o", "--output", type=Path, default=Path("results"), help="folder (results)"
    )
    study.add_argument("--seed", type=int, default=0, help="seeds the replicates (0)")
    study.add_argument("--n", type=int, nargs="+", help="vertices; several make a sweep")
    study.add_argument("--rho", type=float, nargs="+", help="sparsity; several make a sweep")
    study.add_argument("--methods", nargs="+", help="estimators, in place of the study's own")
    study.add_argument("--calibrate", action="store_true", help="calibrate every fit's regions")
    study.add_argument("--fixed-positions", action="store_true", help="draw the blocks only once")
    study.add_argument("--jobs", type=int, default=-1, help="worker processes (one per core)")
    study.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    study.set_defaults(run="study:study")
    return parser


def _column_and_kind(text: str) -> tuple[str, str]:
    column, _, kind = text.rpartition("=")
    if not column or kind not in ("category", "number", "aside"):
        raise argparse.ArgumentTypeError("write COLUMN=category, COLUMN=number or COLUMN=aside")
    return column, kind


def _add_verbose(command: argparse.ArgumentParser, what: str) -> None:
    command.add_argument("-v", "--verbose", action="store_true", help=f"also print {what}")


def _add_serving(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="address to listen on (127.0.0.1)")
    parser.add_argument("--port", type=int, help="port to listen on (the first free from 8501)")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.set_defaults(run="launcher:launch")


def _add_reading(command: argparse.ArgumentParser) -> None:
    command.add_argument("file", type=Path, help="a network, in any format that the manual lists")
    command.add_argument("--vertices", type=Path, metavar="FILE", help="a table of vertices")
    kind = command.add_argument_group("the kind of network (undirected and 0/1 unless asked)")
    kind.add_argument(
        "--as-it-is", action="store_true", help="keep what the file has, as the dashboard does"
    )
    kind.add_argument(
        "--directed", action=argparse.BooleanOptionalAction, help="keep the links' directions"
    )
    kind.add_argument(
        "--reverse", action=argparse.BooleanOptionalAction, help="links run from target to source"
    )
    kind.add_argument(
        "--weighted", action=argparse.BooleanOptionalAction, help="keep weights, and add up repeats"
    )
    kind.add_argument(
        "--two-mode",
        action=argparse.BooleanOptionalAction,
        help="the two ends are different kinds of thing, such as users and items",
    )
    guesses = command.add_argument_group("overriding a guess (columns count from 0)")
    guesses.add_argument("--format", help="the file's format, if its contents are misjudged")
    guesses.add_argument("--part", help="sheet, matrix or archive member")
    guesses.add_argument(
        "--header", action=argparse.BooleanOptionalAction, help="the first row holds headings"
    )
    guesses.add_argument(
        "--columns",
        type=int,
        nargs=2,
        metavar=("SOURCE", "TARGET"),
        help="the columns of a link's two ends",
    )
    guesses.add_argument(
        "--weight", type=_number_or_name, metavar="COLUMN|none", help="the column of weights"
    )
    guesses.add_argument(
        "--role",
        dest="roles",
        action="append",
        type=_column_and_role,
        metavar="COLUMN=ROLE",
        help="once for each column in use, by heading or number: source, target, list, weight, "
        "time, end or layer",
    )
    guesses.add_argument("--decimal", choices=(".", ","), metavar="MARK", help="a point or a comma")
    guesses.add_argument("--threshold", type=float, help="an edge is a weight above this (0)")
    guesses.add_argument(
        "--direction",
        choices=("either", "both"),
        help="if undirected, whether an edge needs a link in either direction or in both",
    )
    guesses.add_argument("--encoding", help="of the text, such as utf-8 or cp1252")
    guesses.add_argument("--delimiter", help="the character between a table's columns")
    guesses.add_argument(
        "--day-first", action=argparse.BooleanOptionalAction, help="01/02/2024 is in February"
    )
    guesses.add_argument(
        "--missing",
        action="append",
        metavar="NAME",
        help="a marker of a missing name, such as NA; once for each",
    )
    guesses.add_argument(
        "--ignore-case", action=argparse.BooleanOptionalAction, help="Ann and ann are one vertex"
    )
    guesses.add_argument(
        "--list-counts",
        action=argparse.BooleanOptionalAction,
        help="a count follows each name in a list, as in Ann (3)",
    )
    guesses.add_argument(
        "--vertex-id",
        type=_number_or_name,
        metavar="COLUMN",
        help="join the vertex table by this column",
    )
    guesses.add_argument(
        "--vertex-rows-from",
        type=int,
        choices=(0, 1),
        help="join the vertex table by row number, counting from this",
    )


def _column_and_role(text: str) -> tuple[int | str, str]:
    column, equals, role = text.rpartition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"write it as Supplier=source, not {text!r}")
    return _number_or_name(column), role


def _number_or_name(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


if __name__ == "__main__":
    sys.exit(main())
