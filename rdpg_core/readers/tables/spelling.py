"""The `missing` and `ignore_case` options, as changes to how names are spelt."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.common.questions import Answer
from rdpg_core.readers.tables.cells import as_seen, some
from rdpg_core.wording import count

CASE_ANSWERS = (
    Answer("Keep them apart", {"ignore_case": False}),
    Answer("Ignore case", {"ignore_case": True}),
)


def without_case(name: str) -> str:
    return as_seen(name).casefold()


def is_marker(names: pd.Series, options: ReadOptions) -> pd.Series:
    """Which of the names the `missing` option lists."""
    if options.ignore_case:
        return names.map(without_case).isin([*map(without_case, options.missing or ())])
    return names.isin(options.missing or ())


def respellings(
    mentions: Mapping[str, int], options: ReadOptions
) -> tuple[dict[str, str], list[str]]:
    """The new spelling of each name that changes, "" for a missing one; and notes that say so.

    Args:
        mentions: How often each name occurs. Of equally common spellings the first is kept.
        options: The `missing` and `ignore_case` options.

    >>> options = ReadOptions(missing=["NA"], ignore_case=True)
    >>> respellings({"Ann": 1, "ann": 2, "na": 1, "Bo": 1}, options)[0]
    {'na': '', 'Ann': 'ann'}
    """
    names = pd.Series([*mentions], dtype=object)
    markers = names[is_marker(names, options)].tolist()
    changes, notes = dict.fromkeys(markers, ""), []
    if markers:
        notes.append(f"Took {some(markers)} as a missing name, and dropped its links.")
    elif options.missing:
        notes.append(f"No vertex is named {some(options.missing)}, so none was taken as missing.")
    kept: dict[str, str] = {}
    for name in sorted(mentions, key=lambda x: -mentions[x]) if options.ignore_case else ():
        if name not in changes and kept.setdefault(without_case(name), name) != name:
            changes[name] = kept[without_case(name)]
    if merged := [name for name, new in changes.items() if new]:
        notes.append(
            f"Merged {count(len(merged), 'spelling')} that differ only in case, such as "
            f"{merged[0][:60]!r} into {changes[merged[0]][:60]!r}."
        )
    return changes, notes


def respelt(columns: list[pd.Series], options: ReadOptions) -> tuple[list[pd.Series], list[str]]:
    """Columns of names with one spelling for each vertex and "" for a missing one; and notes."""
    if not (options.missing or options.ignore_case):
        return columns, []
    changes, notes = respellings(pd.concat(columns).value_counts(sort=False).to_dict(), options)

    def changed(column: pd.Series) -> pd.Series:
        codes, names = pd.factorize(column)
        spelt = pd.Series([changes.get(name, name) for name in names.tolist()], dtype=str)
        return spelt.take(codes).set_axis(column.index)

    return [*map(changed, columns)] if changes else columns, notes
