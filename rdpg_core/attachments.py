"""Caches whose entries live as long as their key does, such as a graph's embeddings.

They are all registered here, so that the dashboard can count their memory with the key's.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any
from weakref import WeakKeyDictionary

_tables: list[WeakKeyDictionary[Any, Any]] = []


def attachments() -> WeakKeyDictionary[Any, Any]:
    """Return a new, registered cache with weak keys."""
    _tables.append(table := WeakKeyDictionary[Any, Any]())
    return table


def attached_to(subject: object) -> list[Any]:
    """Return everything that the registered caches hold for this object."""
    if not isinstance(subject, Hashable) or type(subject).__eq__ is not object.__eq__:
        return []
    found = (table.get(subject) for table in _tables if hasattr(subject, "__weakref__"))
    return [result for result in found if result is not None]
