"""What the commands say about their results, on standard error.

Each command prints its warnings, then its answer. The reasons and the method wait for `--verbose`.
"""

from __future__ import annotations

import re
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from rdpg_core.errors import InputError
from rdpg_core.export.tables import guarded
from rdpg_core.wording import count

if TYPE_CHECKING:  # A command imports only the analysis that it runs.
    from rdpg_core import Comparison, Findings, Fit, Graph
    from rdpg_core.analysis.attributes.prediction import Prediction
    from rdpg_core.analysis.change.series import Series
    from rdpg_core.readers.report import ImportReport

_ROWS = 10  # in a printed list of links or vertices
_GROUPS = 20  # in the table of groups, without --verbose
_MEMBERS_WIDTH = 40  # characters, in the column of each group's main members
_FORMATS: dict[Any, Any] = {
    **dict.fromkeys(["p_value", "q_value"], lambda p: "< 0.001" if p < 0.001 else f"{p:.2g}"),
    # Two decimals would print a small ratio as 0.
    **dict.fromkeys(["ratio", "low", "high"], lambda x: f"{x:.2g}" if 0 < x < 0.1 else f"{x:,.2f}"),
}

# Notes that give a method, or count out what another line has said. Every other note is printed
# without --verbose, so that a new kind of note is never hidden by mistake.
_DETAIL = re.compile(
    r"Merged \S+ reciprocal pairs?:|Made \S+ one-way links? undirected|Made directed links undir"
    r"|Made \S+ weights? binary|Used (exact|approximate) sums|Nothing places |Looked for change in"
    r"|Each boundary compares|The test assumes that|Two snapshots are tested on"
)


class Printer:
    """Prints to standard error, and never the same sentence twice.

    Args:
        verbose: Whether to print reasons and details as well as warnings and answers.
    """

    def __init__(self, verbose: bool = False) -> None:
        self.verbose = verbose
        self._said: set[str] = set()

    def say(self, *lines: str) -> None:
        for line in lines:
            # A note about one of several files is the reader's note after the file's name.
            if not self._said & {line, line.partition(": ")[2]}:
                self._said.add(line)
                print(_wrapped(_printable(line)), file=sys.stderr)

    def section(self, *lines: str, table: pd.DataFrame | None = None) -> None:
        """These lines after a blank one, and then any table."""
        if self._said:
            print(file=sys.stderr)
        self.say(*lines)
        if table is not None:
            formats = {name: form for name, form in _FORMATS.items() if name in table} or None
            shown = table.map(_printable).rename(columns=_printable)
            text = shown.to_string(
                index=False, float_format="{:.2f}".format, formatters=formats, na_rep=""
            )
            print(text, file=sys.stderr)

    def questions(self, report: ImportReport) -> None:
        """The reader's questions, before any work that a wrong reading would waste."""
        for line in report.asking():
            print(line, file=sys.stderr)  # not wrapped, since it may hold flags to copy
        self._said.update(report.questions)

    def left_out(self, parts: Sequence[str]) -> None:
        """Warn that these, such as directions, were in the file and are not in the graph."""
        if parts:
            lost = " and ".join(parts)
            self.say(f"Left out the file's {lost}. --as-it-is keeps them, as the dashboard does.")

    def warnings(self, notes: Iterable[str], graph: Graph) -> None:
        """The notes that are no mere detail: with any questions first."""
        found = [note for note in notes if not _DETAIL.search(note)]
        found.sort(key=lambda note: not note.endswith("?"))
        if marked := sum(guarded(name) != name for name in graph.names):
            found.append(f"Put an apostrophe before {count(marked, 'name')} that Excel would run.")
        self.say(*found)

    def details(self, notes: Iterable[str]) -> None:
        """With --verbose, whichever of these notes have not been said."""
        if self.verbose and (new := [note for note in notes if note not in self._said]):
            self.section(*new)


def print_fit(printer: Printer, fit: Fit) -> None:
    notes = [*fit.graph.notes, *fit.notes]
    printer.warnings(notes, fit.graph)
    printer.details(notes)


def print_findings(
    printer: Printer, graph: Graph, found: Findings, prediction: Prediction | None = None
) -> None:
    """The warnings, the opening and the table of groups; then whatever else was asked for.

    Args:
        printer: Where to print, and whether in full.
        graph: The graph as it was read, for its notes.
        found: The findings of that graph.
        prediction: The result of `--predict`, if it was given.
    """
    from rdpg_core.analysis.attributes.columns import cleaning_notes
    from rdpg_core.analysis.report import summary

    notes = [*found.remarks, *graph.notes, *cleaning_notes(found.attributes)]
    printer.warnings([*found.warnings, *notes], graph)
    match = summary.about_attributes(found)
    printer.section(" ".join([summary.headline(found), *summary.about_groups(found), *match[:1]]))
    if found.k > 1:
        _print_groups(printer, found)
    if others := [str(k) for k in found.levels if k != found.k]:
        printer.say(f"Also worth a look: -k {' or '.join(others)}.")
    if prediction:
        _print_prediction(printer, found.graph, prediction)
    if not printer.verbose:
        and_links = " and the likeliest missing links" * found.verdict.suits
        printer.say(f"Add --verbose for the reasons{and_links}.")
        return
    printer.details([*_reasons(found), *match[1:], *notes, *found.fit.notes])
    if not found.verdict.suits:
        printer.section(summary.NO_LINKS_LISTED)
    elif len(links := found.missing_links(_ROWS)):
        for end in ("vertex", "other vertex"):
            links[end] = links[end].map(found.graph.display_name)
        printer.section("The likeliest missing links:", table=links)
    _print_attributes(printer, found)


def _print_groups(printer: Printer, found: Findings) -> None:
    from rdpg_core.analysis.report.findings_tables import SHARES, group_table

    table = group_table(found)
    # A terminal has no room for these. The opening and the groups' names give their gist.
    table = table.drop(columns=table.filter(regex="^(commonest |ties to |stability$)").columns)
    for column in table.filter(SHARES):
        table[column] = table[column].map("{:.0%}".format)
    table["main members"] = table.pop("main members").map(_first_members)
    table = table.fillna({"group name": ""})
    shown = table if printer.verbose else table.head(_GROUPS)
    printer.section(table=shown)
    printer.section(
        f"These are the first {len(shown)} groups of {len(table)}. " * (len(shown) < len(table))
        + "The CSV counts from 0: group 1 is its cluster 0."
    )


def _first_members(members: str) -> str:
    """As many whole names as the column has room for, and always the first.

    >>> _first_members(", ".join(["Wolfgang Amadeus"] * 3))
    'Wolfgang Amadeus, Wolfgang Amadeus'
    """
    end = members.rfind(", ", 0, _MEMBERS_WIDTH + 2)
    if len(members) <= _MEMBERS_WIDTH:
        return members
    return members[:end] if end > 0 else members.partition(", ")[0]


def _reasons(found: Findings) -> list[str]:
    """Each choice with its reason, and the figures behind the opening's words."""
    from rdpg_core.analysis.report.reasons import about_reliability

    choices = {
        "k": f"k = {found.k}",
        "weights": f"Weights: {found.weights}",
        "start": f"Initial embedding: {found.start}",
        "d": f"d = {found.d}",
    }
    reasons = found.reasons
    lines = [f"{choice}. {reasons[name]}" for name, choice in choices.items() if name in reasons]
    return [*lines, *about_reliability(found)]


def _print_prediction(printer: Printer, graph: Graph, prediction: Prediction) -> None:
    printer.section(prediction.sentence)
    if len(rows := prediction.suspects):
        heading = f"Look mislabelled, the surest first ({len(rows):,} in all):"
        table = prediction.table.assign(vertex=graph.display_names)
        printer.section(heading, table=table.iloc[rows[:_ROWS]])


def _print_attributes(printer: Printer, found: Findings) -> None:
    from rdpg_core.analysis.attributes.columns import ASIDE, in_use

    if in_use(found.attributes):
        try:
            rates = found.link_rates()
            printer.section(rates.sentence, table=rates.ratios if len(rates.ratios) else None)
            printer.say(*rates.notes)
        except InputError as error:  # the groups are written, and still hold
            printer.section(str(error))
    printer.details(
        f"Set aside “{each.name}”. {each.reason}" for each in found.attributes if each.kind == ASIDE
    )


def print_comparison(printer: Printer, change: Comparison, reading_notes: Iterable[str]) -> None:
    """Whether two networks differ, and then the warnings about matching and reading them."""
    notes = [*change.notes, *reading_notes]
    printer.say(change.sentence)
    printer.warnings(notes, change.before)
    printer.details(notes)


def print_series(printer: Printer, series: Series, reading_notes: Iterable[str]) -> None:
    """The breaks and the periods between them. --verbose adds who moved at each break."""
    from rdpg_core.export.comparison import about_breaks

    notes = [*series.notes, *reading_notes]
    printer.say(series.sentence)
    printer.warnings(notes, series.graphs[0])
    if series.breaks:
        periods = series.periods[["from", "to", "snapshots"]].copy()
        periods["volume a snapshot"] = series.periods["volume"].map("{:,.0f}".format)
        printer.section(table=periods)
        if printer.verbose:
            printer.details(about_breaks(series))
        else:
            printer.section("Add --verbose for who moved at each break.")
    printer.details(notes)


def _wrapped(line: str) -> str:
    """Wrap text between words for a terminal. A file or a pipe gets each line whole."""
    if not sys.stderr.isatty():
        return line
    width = shutil.get_terminal_size().columns
    return textwrap.fill(line, width, break_long_words=False, break_on_hyphens=False)


def _printable(cell: Any) -> Any:
    """A name may hold a terminal's control codes, which repr shows as text."""
    return repr(cell) if isinstance(cell, str) and not cell.isprintable() else cell
