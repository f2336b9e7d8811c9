"""How large a file may be, and what to say when it is larger, or damaged."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from rdpg_core.errors import InputError

LIMITS = {
    "bytes": 2**30,
    "unpacked bytes": 2**30,
    "vertices": 5_000_000,
    "edges": 50_000_000,
    "cells": 100_000_000,
    "empty cells at the ends of rows": 20_000_000,
    "columns": 20_000,
    "parts": 10_000,
    "levels of nesting": 64,
    "levels of archives": 3,
}


class TooLargeError(InputError):
    """Past a limit. Unlike other faults, this is no reason to try a file's next part."""


def check_limit(what: str, amount: int) -> int:
    """Return `amount`, if it is within the limit of that name."""
    if amount > LIMITS[what]:
        raise TooLargeError(
            f"The file has more than the limit of {LIMITS[what]:,} {what}. "
            "Check that it is the right file, or save a smaller part of the network."
        )
    return amount


def declared_count(what: str, text: str) -> int:
    """A count that a file's header claims, checked before anything of that size is made."""
    if not text.isdecimal():
        raise InputError(
            f"The file gives its number of {what} as {text[:40]!r}. Make that a whole number."
        )
    return check_limit(what, int(text.lstrip("0")[:18] or 0))


@contextmanager
def decoding(kind: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged file into an `InputError`."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    # Wider than Exception, because a panic in a Rust library is not one.
    except BaseException as error:
        detail = " ".join(str(error).split())[:120].rstrip(".") or type(error).__name__
        raise InputError(
            f"Cannot read this {kind} ({detail}). It may be damaged or cut short: save it again."
        ) from error
