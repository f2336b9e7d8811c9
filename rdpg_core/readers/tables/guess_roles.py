"""A role for each column of a list of links: as the options give it, or else as guessed."""

from __future__ import annotations

import numpy as np

from rdpg_core.errors import InputError
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.common.plan import Plan, by_place
from rdpg_core.readers.common.questions import Question
from rdpg_core.readers.tables import headings, things
from rdpg_core.readers.tables.cells import some
from rdpg_core.readers.tables.columns import Column, profile, repeats_in_step
from rdpg_core.readers.tables.guess_ends import guess_ends
from rdpg_core.readers.tables.margins import Rows
from rdpg_core.readers.tables.table import column_names, preview

_ENOUGH_ROWS = 10  # for a pattern in a column without a heading not to be chance
_MOST_LAYERS = 50
_MOST_PAIRS = 0.7
_STRAY_ZEROS = 0.05  # of the rows. A list of links has no reason to list many that are absent.
_LARGEST_DATE = 21_000_000  # as in 20240131; larger stamps are Unix times, or sums of money
_ID_DIGITS = 5  # Amounts that are this long seldom all have the same length.
_ENDS = ("source", "target", "list")


def plan_edge_list(rows: Rows, options: ReadOptions) -> Plan:
    """The `roles` option is the whole plan. `columns` and `weight` leave the rest to a guess."""
    names = column_names(rows.header, rows.body.shape[1])
    columns = profile(rows, names)
    roles = by_place(options.given_roles(), names)
    confirmed = options.roles is not None
    questions = list(rows.questions)

    def free() -> list[Column]:
        return [column for column in columns if column.place not in roles]

    if not confirmed:
        if options.columns is None:
            if len(free()) < 2:
                raise InputError("Only one column is left to be the ends. Clear the weight option.")
            ends, unsure = guess_ends(free())
            roles, questions = roles | ends, questions + unsure
        roles |= _guess_times(free())
        if options.weight is None:
            weights, unsure = _guess_weight(columns, roles, options, rows)
            roles, questions = roles | weights, questions + unsure
        for column in columns:
            if roles.get(column.place) == "time" and not (column.title or column.has_dates):
                rows.notes.append(f"Took {column.name} as times, not weights.")
        roles |= _guess_layer(free())
    others = [column for column in columns if roles.get(column.place) not in _ENDS]
    return Plan(
        "edgelist",
        bool(rows.header) and not rows.commented,
        names,
        tuple(roles.get(k, "ignored") for k in range(len(names))),
        preview(rows.body, names),
        tuple(questions),
        confirmed,
        tuple(column.place for column in others if _could_mark(column)),
        _splits(others, roles),
        tuple(x.place for x in columns if roles.get(x.place) == "list" or x.separator),
    )


def _guess_times(columns: list[Column]) -> dict[int, str]:
    """A start and an end if the headings pair up, and otherwise the finest column of times."""
    columns = [column for column in columns if column.filled]
    dated = [column for column in columns if column.has_dates or column.is_numeric]
    times = [x for x in columns if (x.is_time or _holds_stamps(x)) and not _is_measured(x)]
    for end in (x for x in dated if x.words & headings.END):
        for start in (x for x in dated if x.words & headings.START and x is not end):
            if {start, end} <= {*times} or len(start.words) == len(end.words) == 1:
                return {start.place: "time", end.place: "end"}
    times.sort(key=lambda x: (len(x.values) < 2, not x.has_dates, not x.has_stamps))
    return {column.place: "time" for column in times[:1]}


def _is_measured(column: Column) -> bool:
    """Whether a column that may pass for times, such as "travel time", has unsorted fractions."""
    plainly_times = column.key in headings.TIME or column.words & (headings.START | headings.END)
    return (
        bool(column.title)
        and column.has_fractions
        and not (plainly_times or column.is_sorted or column.has_dates or _holds_stamps(column))
    )


def _may_be_amount(column: Column) -> bool:
    """Whether a column passes for times only by one word of its heading, or by its size."""
    if column.is_time:
        return _is_measured(column)
    large = bool(column.title) and _holds_stamps(column) and column.numbers.min() > _LARGEST_DATE
    return large and not column.is_sorted


def _holds_stamps(column: Column) -> bool:
    """Whether numbers are years or Unix times, or the rising clock that opens a log's lines."""
    if column.title is None and column.place == 0 and len(column.values) > _ENOUGH_ROWS:
        return column.has_stamps or (column.is_sorted and not column.is_unique)
    if column.words & headings.AMOUNT or column.key in headings.WEIGHT or column.holds_things:
        return False
    # Sums of money are as large as Unix times, but not so bunched.
    return column.has_stamps and bool(column.numbers.max() / 3 < column.numbers.min())


def _guess_weight(
    columns: list[Column], roles: dict[int, str], options: ReadOptions, rows: Rows
) -> tuple[dict[int, str], list[Question]]:
    """The column that is headed as a weight, or the only one of amounts; or layers of marks.

    Unless weights are sought, an amount among other columns is left, since a 0 would drop a link.
    """
    ends = [column for column in columns if roles.get(column.place) in _ENDS]
    free = [column for column in columns if column.place not in roles]
    if exact := [column for column in free if column.key == "weight"]:
        return {exact[0].place: "weight"}, []
    headed = [x for x in free if x.key in headings.WEIGHT and x.is_numeric]
    sought = options.as_it_is if options.weighted is None else options.weighted
    if len(ends) != 2:
        return {}, []
    if "list" in roles.values():  # Numbers then describe the row, unless a heading says otherwise.
        amounts = [x for x in free if x in headed or (x.key in headings.AMOUNT and x.is_numeric)]
        unused = [column.name for column in amounts if sought and column not in headed[:1]]
        chosen = {column.place: "weight" for column in headed[:1]}
        lists_links = headings.named_ends(rows.header)  # and not papers, with their "Volume"
        return chosen, [_ask_which_weight(headed, unused)] if unused and lists_links else []
    amounts = [x for x in free if x in headed or _is_amount(x, ends, free, rows)]
    marks = [x for x in free if _could_mark(x) and x.title and np.ptp(x.marked)]
    if len(marks) > 1 and not any(len(x.values) > 1 and x not in marks for x in amounts):
        return _guess_marks(marks, ends)
    alone = sum(not column.is_record_number for column in columns) == 3
    left = [x.name for x in amounts if x.is_marks and x in marks and not (x in headed or alone)]
    rows.notes += [f"Did not use the 0s and 1s under {some(left)}."] * bool(left)
    amounts = [x for x in amounts if x in headed or alone or not x.is_marks]
    varied = [column for column in amounts if len(column.values) > 1]
    if rows.header:
        likely = headed or (
            amounts if alone else _likeliest_amounts(varied, ends) if sought else []
        )
    else:
        lone = [x for x in varied if sought and x.has_fractions and len(varied) == 1]
        likely = [column for column in amounts if column.place == ends[1].place + 1] or lone
    chosen = {column.place: "weight" for column in likely[:1]}
    unused = [column.name for column in varied if column.place not in chosen]
    unused += [x.name for x in columns if sought and x not in ends and _may_be_amount(x)]
    if options.weighted is False or (not sought and len(varied) == len(unused) == 1):
        rows.notes += [f"Did not take {some(unused)} as the weight."] * bool(unused)
    elif unused:
        return chosen, [_ask_which_weight(likely, unused)]
    others = [x for x in columns if x not in (*ends, *likely) and x.filled]
    others = [x for x in others if not (x.is_record_number or x.has_dates or x.has_stamps)]
    return chosen, _ask_about_weight(likely[0], ends, others) if likely else []


def _ask_which_weight(likely: list[Column], unused: list[str]) -> Question:
    took = f"Took {likely[0].name!r} as the weight, and ignored" if likely else "Ignored"
    return Question(f"{took} the numbers under {some(unused)}.", "Which is the weight?")


def _ask_about_weight(weight: Column, ends: list[Column], others: list[Column]) -> list[Question]:
    """A column that is not headed "weight" may be something else, such as a result or an id."""
    took, once = f"Took {weight.name!r} as the weight", [end for end in ends if end.is_unique]
    zeros = np.count_nonzero(weight.numbers == 0)
    if zeros > _STRAY_ZEROS * len(weight.cells) and not _covers_pairs(ends):
        return [Question(f"{took}, so a row with 0 there is no link.", "Is that right?")]
    if weight.key in headings.WEIGHT or weight.words & headings.AMOUNT:
        return []
    lengths = {len(cell) if cell.isdecimal() else 0 for cell in weight.values}
    padded = any(cell[0] == "0" and cell[1:].isdecimal() for cell in weight.values)
    if padded or (len(lengths) == 1 and min(lengths) >= _ID_DIGITS and len(weight.values) > 3):
        reason = "its numbers look like ids"
    elif not weight.title or len(weight.values) < 2:
        return []
    elif once and len(weight.cells) >= _ENOUGH_ROWS:
        reason = f"it may describe each {once[0].name!r}"
    elif others or weight.place < ends[0].place or _lack_small_counts(weight):
        reason = "its heading does not say so"
    else:
        return []
    return [Question(f"{took}, though {reason}.", "Is it the weight?")]


def _lack_small_counts(column: Column) -> bool:
    """Whether whole numbers never come down to 1, as counts do and codes need not."""
    enough = len(column.filled) >= _ENOUGH_ROWS
    return enough and not column.has_fractions and bool(np.nanmin(column.numbers) > 1)


def _likeliest_amounts(columns: list[Column], ends: list[Column]) -> list[Column]:
    """Those headed as amounts, totals first. "Home score" beside "home team" describes an end."""
    of_one_end = ends[0].words ^ ends[1].words
    worded = [x for x in columns if x.words & headings.AMOUNT and not x.words & of_one_end]
    worded = [column for column in worded if column.is_clean]
    worded.sort(key=lambda column: column.words.isdisjoint({"value", "total", "amount"}))
    return columns if len(columns) == 1 else worded


def _guess_marks(marks: list[Column], ends: list[Column]) -> tuple[dict[int, str], list[Question]]:
    """Marks make the links if every pair has a row, or every row a mark. Others describe them."""
    listed = some([column.name for column in marks])
    if np.any([column.marked for column in marks], axis=0).all() or _covers_pairs(ends):
        finding = f"{listed} each mark a kind of tie, and any of them makes a link."
        return {column.place: "layer" for column in marks}, [
            Question(finding, "Which do you want?")
        ]
    finding = f"Took every row as a link, whatever it has under {listed}."
    return {}, [Question(finding, "Or are those layers, where 0 is no link?")] * marks[0].is_numeric


def _is_amount(column: Column, ends: list[Column], free: list[Column], rows: Rows) -> bool:
    """Whether a column's numbers say how much, and not which, when or where."""
    if not column.is_numeric or column.is_time or _holds_stamps(column):
        return False
    what = "places" if column.words & headings.PLACE else ""
    if not (what or column.has_fractions):
        what = _kind_of_whole_numbers(column, ends, free)
    if what:
        rows.notes.append(f"Took {column.name!r} as {what}, not weights, and ignored it.")
    return not what


def _kind_of_whole_numbers(column: Column, ends: list[Column], free: list[Column]) -> str:
    """What they are, if not amounts."""
    leads = column.place < ends[0].place
    even = (
        len(column.filled) >= _ENOUGH_ROWS
        and column.counts_up
        and not np.ptp(np.diff(column.numbers))
    )
    if (
        even
        or (leads and column.counts_up)
        or (column.is_record_number and (leads or column.title))
    ):
        return "row numbers"
    if column.key in headings.NOT_WEIGHT or things.is_key(column.title or ""):
        return "ids or classes"
    for end, other in (ends, ends[::-1]):
        repeats = repeats_in_step(end, column)
        twinned = repeats and any(repeats_in_step(other, x) for x in free if x is not column)
        if twinned or min(repeats, len(column.values)) >= _ENOUGH_ROWS:
            return "ids"
    return ""


def _could_mark(column: Column) -> bool:
    """A column that is headed "layer" or "wave" numbers them, even if there are only two."""
    return column.is_marks and not column.is_time and column.key not in headings.LAYER


def _covers_pairs(ends: list[Column]) -> bool:
    """Whether most pairs have a row. A sample can only show that of the first row's vertices."""
    source, target = ends
    n, pairs = (
        len(source.values | target.values),
        {*map(frozenset, zip(source.cells, target.cells, strict=True))},
    )
    if not source.is_whole:
        most = max(sum(end.cells[0] in pair for pair in pairs) for end in ends)
        return most >= _MOST_PAIRS * min(n, len(source.cells) / 2)
    apart = source.values.isdisjoint(target.values)
    possible = len(source.values) * len(target.values) if apart else n * (n - 1) / 2
    return len(pairs) >= _MOST_PAIRS * possible


def _guess_layer(columns: list[Column]) -> dict[int, str]:
    for column in columns:
        said = {value.lower() for value in column.values} - {"directed", "undirected", "mutual"}
        if column.key in headings.LAYER and 2 <= len(said) <= _MOST_LAYERS:
            return {column.place: "layer"}
    return {}


def _splits(columns: list[Column], roles: dict[int, str]) -> tuple[int, ...]:
    """The plan's own times and layers, then other times, and then any column of a few values."""
    ranks = {}
    for column in columns:
        role, n = roles.get(column.place), len(column.values)
        if role == "end" or (role != "time" and n < 2) or (role == "weight" and column.title):
            continue
        if role in ("time", "layer"):
            if role == "time" or not _could_mark(column):
                ranks[column.place] = 0 if role == "time" else 2
        elif column.is_time or _holds_stamps(column):
            ranks[column.place] = 1
        elif n <= min(_MOST_LAYERS, len(column.filled) / 2):
            ranks[column.place] = 3 + (role == "weight")
    return tuple(sorted(ranks, key=ranks.__getitem__))
