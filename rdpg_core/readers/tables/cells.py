"""What the text in a cell means: a number, a missing value or just text."""

from __future__ import annotations

import itertools
import json
import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from rdpg_core.arrays import Floats
from rdpg_core.readers.common.limits import check_limit
from rdpg_core.readers.tables.thousands import thousands_mark

MISSING = frozenset(
    {"", "na", "n/a", "<na>", "nan", "null", "none", ".", "-", "?", "\\n"}
    | {"#n/a", "#div/0!", "#value!", "#ref!", "#num!"}
)

_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?")
_GROUPED = re.compile(r"[+-]?[0-9]{1,3}(?:([,. '’])[0-9]{3})+(?:(?!\1)[.,][0-9]+)?")
_WHOLE = re.compile(r"-?(?:0|[1-9][0-9]{0,17})")
_CODE = re.compile(r"0[0-9]+|[0-9]{19,}")
_MARKS = dict.fromkeys(["yes", "y", "x", "✓"], 1.0) | dict.fromkeys(["no", "n", *MISSING], 0.0)
_WORDS = {"true": 1.0, "false": 0.0}
_INFINITY = re.compile(r"[+-]?(?:inf(?:inity)?|∞)", re.IGNORECASE)


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def number(text: str) -> float:
    """The number that a cell spells, or NaN.

    >>> number("0,5"), number("1.234,5"), number("TRUE"), number("x")
    (0.5, 1234.5, 1.0, nan)
    """
    text = text.strip(" \t\r\n\xa0$€£¥")
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
    if _NUMBER.fullmatch(text):
        return float(text.replace(",", "."))
    if grouped := _GROUPED.fullmatch(text):
        plain = text.replace(grouped[1], "")
        return float(plain.replace(",", ".")) if is_number(plain) else math.nan
    if _INFINITY.fullmatch(text):
        return -math.inf if text[0] == "-" else math.inf
    return _WORDS.get(text.lower(), math.nan)


def numbers(cells: Any, thousands: str = "") -> Floats:
    """`number` for a whole column, in which this mark, if one is given, parts the thousands."""
    codes, distinct = pd.factorize(cells)
    texts = distinct.tolist()
    if thousands:
        parting = re.compile(rf"(?<=\d){re.escape(thousands)}(?=\d{{3}}(?!\d))")
        texts = [parting.sub("", text) for text in texts]
    try:
        if "_" in "".join(texts):  # Python would read the serial number 240311_00611 as a number.
            raise ValueError
        values = np.array(texts, dtype=np.float64)
    except ValueError:
        values = np.array([number(text) for text in texts], dtype=np.float64)
    return values[codes]


def marks(cells: Any) -> Floats:
    """1 where a cell says yes, 0 where it says no or nothing, and NaN where it says anything else.

    >>> marks(np.array(["1", "x", "", "FALSE", "2"], dtype=object)).tolist()
    [1.0, 1.0, 0.0, 0.0, nan]
    """
    codes, distinct = pd.factorize(cells)
    values = np.array([_MARKS.get(text.lower(), number(text)) for text in distinct.tolist()])
    return np.where(np.isin(values, (0, 1)), values, np.nan)[codes]


def spelt(value: Any) -> str:
    """A typed value as a person would write it: a spreadsheet's 7.0 is 7."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e21:
        return str(int(value))
    if isinstance(value, bytes):  # text that was stored without its encoding, or a hash
        text = value.decode(errors="replace")
        return text if text.isprintable() and "\ufffd" not in text else value.hex()
    if isinstance(value, list | np.ndarray):
        return json.dumps([spelt(item) for item in value], ensure_ascii=False)
    return "" if value is None else str(value)


def as_seen(name: str) -> str:
    """A name without what cannot be seen: how accents are composed, and special spaces."""
    if name.isascii():
        return name
    return unicodedata.normalize("NFC", name).replace("\xa0", " ").replace("\u200b", "")


def _is_quantity(text: str) -> bool:
    if is_number(text):
        return not _CODE.fullmatch(text)
    # Dots alone in threes could as well be an address or a version.
    return (
        text.count(".") < 2
        and text.lower() not in ("true", "false")
        and not math.isnan(number(text))
    )


def _quantities(texts: list[str]) -> list[float]:
    cells = np.array(texts, dtype=object)
    return numbers(cells, thousands_mark(cells)[0]).tolist()


def typed_column(cells: pd.Series) -> pd.Series:
    """A column of text as an attribute, with NA where a value is missing.

    It becomes numbers if all its cells are, unless that would merge two, such as 1.1 and 1.10.
    """
    codes, distinct = pd.factorize(cells)
    texts = distinct.tolist()
    present = [text for text in texts if text.lower() not in MISSING]
    values: Any
    numeric = bool(present) and all(map(_is_quantity, present))
    if numeric and all(map(_WHOLE.fullmatch, present)) and "-0" not in present:
        whole = [None if text.lower() in MISSING else int(text) for text in texts]
        values = pd.array(whole, dtype="Int64")
    elif numeric and len(set(found := _quantities(present))) == len(present):
        by_text = dict(zip(present, found, strict=True))
        values = pd.array([by_text.get(text, math.nan) for text in texts], dtype="float64")
    else:
        # Among words "none" and "-" are answers, and among two-letter codes NA is a place.
        absent = {"", "N/A", "#N/A", "<NA>", "NaN", "nan", "NULL", "\\N"}
        if not (present and all(len(text) == 2 and text.isupper() for text in present)):
            absent.add("NA")
        absent |= {*texts} - {*present} if numeric else set()
        values = pd.Series([None if text in absent else text for text in texts]).array
    column = pd.Series(values.take(codes, allow_fill=True))
    return column.astype(np.int64) if column.dtype == "Int64" and not column.hasnans else column


def attribute_frame(records: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    """One row of attributes for each record of text or typed values."""
    keys = dict.fromkeys(key for record in records for key in record)
    check_limit("cells", check_limit("columns", len(keys)) * len(records))
    columns = {
        key: typed_column(pd.Series([spelt(record.get(key)) for record in records], dtype=object))
        for key in keys
    }
    return pd.DataFrame(columns, index=range(len(records)))


def unused_name(name: str, taken: Any) -> str:
    """`name`, numbered if it is among those taken."""
    # After a few tries jump ahead, or thousands of equal names would take quadratic time.
    copies = itertools.chain(range(2, 10), itertools.count(len(taken) + 1))
    candidates = itertools.chain([name], (f"{name} ({copy})" for copy in copies))
    return next(candidate for candidate in candidates if candidate not in taken)


def some(items: Sequence[Any], shown: int = 5) -> str:
    """The first few items, for a sentence.

    >>> some(["a", "b", "c"], shown=2)
    "'a', 'b' and 1 more"
    """
    listed = ", ".join(repr(x[:60]) if isinstance(x, str) else str(x) for x in items[:shown])
    return listed + (f" and {len(items) - shown:,} more" if len(items) > shown else "")
