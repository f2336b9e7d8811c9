"""Putting named times in order by what they mean: "Autumn 2019", "Q3 FY20", "Wave II", "July".

Each name is taken apart into fields, such as a year and a term, and the names are sorted by those
fields from the longest unit to the shortest. If the names do not settle their order, the result
says so, and the user is asked.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from rdpg_core.arrays import Floats, Ints
from rdpg_core.errors import InputError
from rdpg_core.readers.tables import time_words
from rdpg_core.readers.tables.cells import some
from rdpg_core.readers.tables.time_words import DAYS_IN
from rdpg_core.readers.tables.times import with_century

AS_IN_FILE = "file"  # the `order` that takes names as they first appear

_YEAR, _MONTH, _WEEK, _DAY = (DAYS_IN[unit] for unit in ("year", "month", "week", "day"))
_FIRST_SCHOOL_MONTH = 8  # in "Spring 2019/20", the months before August are in the second year
_TOKEN = re.compile(r"-?\d{1,15}|[^\W\d_]+")
_TWO_YEARS = re.compile(r"(?<!\d)([12]\d{3}|\d\d) ?[-/–] ?([12]\d{3}|\d\d)(?![-/\d])")
_YEAR_NUMBER = re.compile(r"1[5-9]\d\d|2[01]\d\d")
_CLOCK = re.compile(r"(?<![\d:])(\d\d?)(?::(\d\d)(?::(\d\d))?|(?= ?[ap]\.?m\b)) ?(?:([ap])\.?m\b)?")
_DAY_AND_MONTH = re.compile(r"(\d\d?)(?:/|\.(?=\d+\.))(\d\d?)\.?")
_ORDINAL_ENDING = re.compile(r"(?<=\d)(?:st|nd|rd|th|er|re|e|eme)\b")


class Ordering(NamedTuple):
    """The place of each name in time, from 0. Two spellings of one time share a place.

    Attributes:
        places: if the order is not `known`, this is only a guess at it.
        known: whether the names, or the user, have settled the order.
    """

    places: Ints
    known: bool


@dataclass
class _Name:
    """A name while it is being read: the words and numbers left, and the fields found so far.

    `fields` maps the length of a unit in days to its value. `numbers` are of no known unit.
    `direction` is −1 if they count backwards, as in "3 days ago".
    """

    tokens: list[str]
    spans_two_years: bool
    stage: int | None = None
    direction: int = 1
    fields: dict[float, float] = field(default_factory=dict)
    numbers: list[float] = field(default_factory=list)


def order_by_meaning(
    names: Sequence[str], rows: Ints, notes: list[str], *, are_times: bool
) -> Ordering:
    """Order distinct names by the years, months, numbers and other times that they contain.

    Args:
        names: the distinct names.
        rows: for each row of the file, the position of its name. The rows are consulted only where
            the names allow two orders, as twelve months do if the year may start in any of them.
        notes: a list to which any assumption is added.
        are_times: whether the heading says that these are times, so that A, B and C are in order.

    >>> names = ["Term 1 2016", "Term 2 2015", "Term 1 2015"]
    >>> order_by_meaning(names, np.arange(3), [], are_times=True).places.tolist()
    [2, 1, 0]
    """
    signed = any(re.search(r"\+\d|(?<!\d)0\b", name) for name in names)  # as in t-1, t0 and t+1
    spelt = _with_month_names(names)
    if spelt is None:
        return Ordering(np.arange(len(names)), False)
    every = [_split(name, signed) for name in spelt]
    read = [name for name in every if name.stage is None or name.tokens]
    fiscal = any({"fy", "ay"} & {*name.tokens} for name in read)
    has_seasons = _take_words(read, time_words.SEASONS, _MONTH)
    has_months = has_seasons or _take_words(read, time_words.MONTHS, _MONTH)
    has_weekdays = any(_take_words(read, days, _DAY / 2) for days in time_words.WEEKDAYS)
    _take_words(read, time_words.PARTS_OF_DAY, _DAY / 4)
    _take_words(read, time_words.PARTS_OF_PERIOD, _DAY / 8)
    if not _spell_as_numbers(read, time_words.COUNTS) and are_times and _are_lettered(read):
        _spell_as_numbers(read, time_words.LETTERS)
    for name in read:
        _take_numbers(name)
    _place_last_numbers(read, has_months, has_seasons)
    for name in read:
        name.numbers = [name.direction * number for number in name.numbers]
        name.fields = {unit: name.direction * number for unit, number in name.fields.items()}

    known = _are_alike(read) or _have_own_years(every)
    if known and len(read) == len(every):
        dated = not fiscal and all(name.fields.get(_YEAR, 0) > 1000 for name in read)
        if has_months and dated:
            _count_months_from_year_zero(read, rows, has_seasons, notes)
        elif has_months:
            known = _turn_cycle(read, _MONTH, 12, rows)
        elif has_weekdays and all(_DAY not in name.fields for name in read):
            known = _turn_cycle(read, _DAY / 2, 7, rows)
        elif all([*x.fields] == [_WEEK] for x in read) and _end_a_year(_weeks(read), 52):
            known = _turn_cycle(read, _WEEK, 53, rows)
    places = _places(every)
    if not known and places.max() + 1 < len(names):
        places = np.arange(len(names))
    return Ordering(places, known and places.max() > 0)


def order_over_new_year(numbers: Floats, rows: Ints, heading: str) -> Ints | None:
    """The places of numbered months or weeks, if they run over a new year, as 11, 12, 1, 2 do.

    Args:
        numbers: the distinct numbers.
        rows: for each row of the file, the position of its number.
        heading: the column's heading, which must name the unit.
    """
    unit = DAYS_IN.get(time_words.folded(heading))
    if unit not in (_MONTH, _WEEK) or not _end_a_year(numbers, 12 if unit == _MONTH else 52):
        return None
    length = 12 if unit == _MONTH else 53
    start, known = start_of_cycle(numbers[rows], length)
    if not known or start == numbers.min():
        return None
    return np.argsort(np.argsort((numbers - start) % length))


def mostly_times(names: Sequence[str]) -> bool:
    """Whether most names contain a month, a season, a year or a numbered unit of time."""
    words = {*time_words.MONTHS, *time_words.SEASONS, *time_words.WEEKDAYS[0]}
    found = 0
    for name in (_split(text, signed=False) for text in names):
        has_word = any(len(token) > 2 and token in words for token in name.tokens)
        _take_numbers(name)
        found += has_word or bool(name.fields)
    return 2 * found > len(names)


def order_as_given(names: Sequence[str], order: str | Sequence[object]) -> Ordering:
    """Order distinct names as the user lists them, or as they first appear in the file.

    Raises:
        InputError: unless the list has each name exactly once.
    """
    if isinstance(order, str) and order == AS_IN_FILE:
        return Ordering(np.arange(len(names)), True)
    if np.ndim(np.asarray(order, dtype=object)) != 1:
        raise InputError(
            f"order must list the times from first to last, or be 'file', not {order!r:.60}."
        )
    listed = [str(name) for name in order]
    places = {name: place for place, name in enumerate(listed)}
    faults = {
        "names {}, which the column does not have": sorted(places.keys() - {*names}),
        "leaves out {}": [name for name in names if name not in places],
        "repeats {}": [name for place, name in enumerate(listed) if places[name] != place],
    }
    for fault, culprits in faults.items():
        if culprits:
            raise InputError(
                f"The order {fault.format(some(culprits))}. List each of the column's "
                f"{len(names):,} values once, from first to last."
            )
    return Ordering(np.array([places[name] for name in names]), True)


def start_of_cycle(times: Floats, length: float) -> tuple[float, bool]:
    """Find where a record begins on a cycle, such as the months of a year or the hours of a day.

    A record from November to February, or from 22:00 to 03:00, begins after its one long gap. With
    no such gap it begins where the calendar does, unless the rows run once round the cycle.

    Args:
        times: the position of each row on the cycle, in the order of the file.
        length: the length of the cycle.

    Returns:
        The first position, and False if a gap is too short to tell whether the record starts there.

    >>> start_of_cycle(np.array([1.0, 12, 2, 11]), 12)
    (11.0, True)
    """
    distinct = np.unique(times)
    gaps = np.diff(distinct, prepend=distinct[-1] - length)  # the gap before each position
    if len(distinct) < 2 or (np.diff(times) >= 0).all():
        return float(distinct[0]), True
    second, longest = np.sort(gaps)[-2:]
    runs_once_round = (np.diff((times - times[0]) % length) >= 0).all()
    if runs_once_round and (len(distinct) > 3 or gaps[distinct == times[0]][0] > second):
        return float(times[0]), True
    if gaps[0] == longest or longest < max(2 * second, length / 8):
        return float(distinct[0]), True
    return float(distinct[gaps.argmax()]), bool(longest > 2 * second and longest >= length / 6)


def _with_month_names(names: Sequence[str]) -> Sequence[str] | None:
    """Rewrite names such as 15/01 as "15 jan". Return None if either number could be the month."""
    found = [_DAY_AND_MONTH.fullmatch(name) for name in names]
    pairs = np.array([[int(pair[1]), int(pair[2])] for pair in found if pair])
    if len(pairs) < len(names):
        return names
    could_be_month = [column.min() >= 1 and column.max() <= 12 for column in pairs.T]
    if not any(could_be_month):
        return names
    if all(could_be_month):
        return None if np.ptp(pairs, axis=0).all() else names
    in_order = pairs if could_be_month[0] else pairs[:, ::-1]
    return [f"{other} {time_words.ENGLISH_MONTHS[month - 1]}" for month, other in in_order]


def _with_clock_in_minutes(text: str) -> str:
    """Rewrite a time of day, such as "2:30 pm", as a count. A range is known by its start."""
    if not (clock := _CLOCK.search(text)):
        return text
    hours = int(clock[1]) % 12 + 12 * (clock[4] == "p") if clock[4] else int(clock[1])
    minutes = f" minute {60 * hours + int(clock[2] or 0)} " + f"second {clock[3]} " * bool(clock[3])
    return text[: clock.start()] + minutes + _CLOCK.sub("", text[clock.end() :])


def _split(name: str, signed: bool) -> _Name:
    text = _ORDINAL_ENDING.sub("", time_words.folded(name))
    text = _with_clock_in_minutes(re.sub(r"follow[- ]up", "followup", text))
    span = _TWO_YEARS.search(text)
    spans_two_years = bool(span and (int(span[2]) - int(span[1])) % 100 == 1)
    if span and spans_two_years and (len(span[1]) == 4 or int(span[1]) > 12):
        text = text.replace(span[0], span[1])
    else:
        spans_two_years = False
    # A hyphen is a minus sign only where it cannot be joining two parts of the name.
    tokens = _TOKEN.findall(re.sub(r"(?<=\d)-" if signed else r"(?<=\S)-", " ", text))
    stages = [time_words.STAGES[token] for token in tokens if token in time_words.STAGES]
    direction = time_words.DIRECTIONS.get(tokens[-1], 1) if any(map(_is_number, tokens)) else 1
    if len(stages) != 1:
        if any(map(_is_number, tokens)):
            tokens = [token for token in tokens if token not in time_words.DIRECTIONS]
        return _Name(tokens, spans_two_years, None, direction)
    # Beside a stage, words such as "test" and "survey" say nothing more.
    tokens = [token for token in tokens if token not in time_words.STAGES]
    tokens = tokens if any(map(_is_number, tokens)) else []
    return _Name(tokens, spans_two_years, stages[0], direction)


def _is_number(token: str) -> bool:
    return token.lstrip("-").isdecimal()


def _word_in_each(names: Sequence[_Name], words: Mapping[str, int]) -> list[int] | None:
    """Where each name has one of these words, if all do. A word that all share tells nothing."""
    shared = set.intersection(*({*name.tokens} for name in names)) if names else set()
    found = [
        [place for place, token in enumerate(name.tokens) if token in words and token not in shared]
        for name in names
    ]
    return [places[0] for places in found] if found and all(found) else None


def _take_words(names: Sequence[_Name], words: Mapping[str, int], unit: float) -> bool:
    """Move one of these words from each name into a field, if every name has one."""
    places = _word_in_each(names, words)
    for name, place in zip(names, places or (), strict=False):
        name.fields[unit] = words[name.tokens.pop(place)]
    return places is not None


def _spell_as_numbers(names: Sequence[_Name], words: Mapping[str, int]) -> bool:
    places = _word_in_each(names, words)
    for name, place in zip(names, places or (), strict=False):
        name.tokens[place] = str(words[name.tokens[place]])
    return places is not None


def _are_lettered(names: Sequence[_Name]) -> bool:
    """Whether letters count the names off from A. Others are initials, as in F19 and S20."""
    places = _word_in_each(names, time_words.LETTERS) or ()
    counts = {time_words.LETTERS[x.tokens[k]] for x, k in zip(names, places, strict=False)}
    return max(counts, default=0) == len(counts)


def _take_numbers(name: _Name) -> None:
    """Give each number the unit that is written beside it, as in "Week 3" and "3 weeks"."""
    tokens, words = name.tokens, []
    while tokens:
        token, following = tokens.pop(0), tokens[0] if tokens else ""
        is_year = bool(_YEAR_NUMBER.fullmatch(token))
        is_counted = token in DAYS_IN and _is_number(following)
        if is_counted and _YEAR_NUMBER.fullmatch(following) and DAYS_IN[token] > _WEEK:
            continue  # In "Autumn term 2019" the number is a year, and does not count terms.
        if is_counted and DAYS_IN[token] not in name.fields:
            number = tokens.pop(0)
            is_short_year = token in ("fy", "ay") and len(number) == 2
            name.fields[DAYS_IN[token]] = int(with_century(number) if is_short_year else number)
        elif is_year and _YEAR not in name.fields:
            name.fields[_YEAR] = int(token)
        elif _is_number(token) and following in DAYS_IN and not _has_own_number(tokens):
            name.fields[DAYS_IN[tokens.pop(0)]] = int(token)
        elif _is_number(token):
            name.numbers.append(int(token))
        elif token not in DAYS_IN:
            words.append(token)
    name.tokens = words


def _has_own_number(tokens: Sequence[str]) -> bool:
    """Whether the unit that comes first belongs to the number after it, as Q does in "19 Q3"."""
    return len(tokens) == 2 and _is_number(tokens[1]) and len(tokens[1]) < 4 and tokens[0].isascii()


def _place_last_numbers(names: Sequence[_Name], has_months: bool, has_seasons: bool) -> None:
    """Decide what a lone number is beside other fields: a day in "5 May", a year in "Fall 19"."""
    if not names or not all(len(name.numbers) == 1 and name.fields for name in names):
        return
    numbers = {name.numbers[0] for name in names}
    has_years = any(_YEAR in name.fields for name in names)
    if has_months and not has_seasons:
        months = {name.fields[_MONTH] for name in names}
        few_in_a_row = max(numbers) - min(numbers) + 1 == len(numbers) < len(months)
        unit = _YEAR if not has_years and (few_in_a_row or not numbers <= {*range(1, 32)}) else _DAY
    elif has_years:
        return
    else:
        # A number with a word of its own, as in "Round 2, day 1", counts something longer.
        unit = _YEAR if has_seasons or not names[0].tokens else 2 * _YEAR
    for name in names:
        number = name.numbers.pop()
        is_short_year = unit == _YEAR and 0 <= number < 100 and max(numbers) > 9
        name.fields[unit] = int(with_century(f"{number:02}")) if is_short_year else number


def _are_alike(names: Sequence[_Name]) -> bool:
    """Whether the names differ only in their times, and have times that can be compared."""
    if not all(name.fields or name.numbers for name in names):
        return False
    if len({tuple(name.tokens) for name in names}) > 1:
        return False
    if len({frozenset(name.fields) for name in names}) <= 1:
        return True
    if not all(len(name.fields) == 1 and not name.numbers for name in names):
        return False
    for name in names:  # The names are times since a start, as in "6 weeks" and "3 months".
        name.fields = {_DAY: sum(days * number for days, number in name.fields.items())}
    return len({name.fields[_DAY] for name in names}) == len(names)


def _have_own_years(names: Sequence[_Name]) -> bool:
    """Whether the years alone give the order, as they do for "Rio 2016" and "London 2012"."""
    return len({name.fields.get(_YEAR) for name in names} - {None}) == len(names)


def _weeks(names: Sequence[_Name]) -> Floats:
    return np.array([name.fields[_WEEK] for name in names])


def _end_a_year(numbers: Floats, length: int) -> bool:
    """Whether numbered weeks or months include a year's last ones, and so may be the calendar's.

    One alone does not show that, since a study's visits may be in weeks 1, 4, 12 and 52.
    """
    last = np.unique(numbers[numbers > 0.9 * length])
    return bool(numbers.min() >= 1 and numbers.max() <= 1.02 * length and len(last) > 1)


def _turn_cycle(names: Sequence[_Name], unit: float, length: int, rows: Ints) -> bool:
    """Count a field from the start of its cycle, and return whether that start is known."""
    positions = np.array([name.fields[unit] for name in names], dtype=float)
    longer = [[x for days, x in sorted(name.fields.items()) if days > unit] for name in names]
    if unit == _MONTH and any(longer):
        # Nothing but the rows says in which month a financial or school year starts.
        start = positions[rows[0]]
        for name in names:
            name.fields[unit] = (name.fields[unit] - start) % length
        return _run_in_order(_places(names), rows)
    start, known = start_of_cycle(positions[rows], length)
    for name in names:
        name.fields[unit] = (name.fields[unit] - start) % length
    return known


def _count_months_from_year_zero(
    names: Sequence[_Name], rows: Ints, has_seasons: bool, notes: list[str]
) -> None:
    """Merge the year into the month, deciding whether "Winter 2019" opens its year or closes it."""
    winters = np.array(
        [has_seasons and x.fields[_MONTH] == time_words.WINTER for x in names]
    ) & ~np.array([name.spans_two_years for name in names])
    for name in names:
        in_second_year = name.spans_two_years and name.fields[_MONTH] < _FIRST_SCHOOL_MONTH
        name.fields[_MONTH] += 12 * (name.fields.pop(_YEAR) + in_second_year)
    if not winters.any():
        return
    opening = np.array([name.fields[_MONTH] for name in names])
    # The better reading leaves out fewer seasons or, if both leave out as many, follows the rows.
    scores = [(np.ptp(x), not _run_in_order(x, rows)) for x in (opening, opening + 12 * winters)]
    closes = scores[1] < scores[0]
    for name, is_winter in zip(names, winters, strict=True):
        name.fields[_MONTH] += 12 * (closes and is_winter)
    notes.append(
        f"Took winter as the {'last' if closes else 'first'} season of its year. If it is not, "
        "give the order of the times."
    )


def _run_in_order(times: Floats | Ints, rows: Ints) -> bool:
    return bool((np.diff(times[rows]) >= 0).all())


def _places(names: Sequence[_Name]) -> Ints:
    """Rank the names by their fields. A stage outranks them all, unless every name has a year."""
    units = sorted({unit for name in names for unit in name.fields}, reverse=True)
    keys = [[name.fields.get(unit, -np.inf) for unit in units] + name.numbers for name in names]
    staged_within = all(
        name.stage is not None and key for name, key in zip(names, keys, strict=True)
    )
    for name, key in zip(names, keys, strict=True):
        key.insert(len(key) if staged_within and _YEAR in name.fields else 0, name.stage or 0)
    ranks = {key: rank for rank, key in enumerate(sorted({*map(tuple, keys)}))}
    return np.array([ranks[tuple(key)] for key in keys])
