"""Results that are kept for as long as their subject lives, such as a graph's embeddings."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any
from weakref import WeakKeyDictionary

_tables: list[WeakKeyDictionary[Any, Any]] = []


def attachments() -> WeakKeyDictionary[Any, Any]:
    """A new table of results by subject."""
    _tables.append(table := WeakKeyDictionary[Any, Any]())
    return table


def attached_to(subject: object) -> list[Any]:
    """What all the tables hold for it, so that its memory can be counted."""
    if not isinstance(subject, Hashable) or type(subject).__eq__ is not object.__eq__:
        return []
    found = (table.get(subject) for table in _tables if hasattr(subject, "__weakref__"))
    return [result for result in found if result is not None]
