"""Where the server keeps all visitors' work, for a limited time and in limited memory."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache as once

from pages.ui.state import cache
from pages.ui.state.settings import Settings
from pages.ui.state.uploaded import Upload
from pages.ui.widgets.text import duration
from rdpg_core.errors import InputError
from rdpg_core.graphs.edits import Edit

# work expires this long after its last use
SECONDS = 60 * float(os.environ.get("RDPG_UPLOAD_MINUTES", "120"))
BYTES = cache.BYTES * 3 // 4  # the rest of the cache is reserved for results
_SWEEP_SECONDS = min(60, SECONDS)


@dataclass(eq=False)
class Locker:
    """The uploads, edits and settings of one browser tab, stored under (browser, ticket).

    Attributes:
        shared: Whether a second session has opened it, so that another tab may still show it.
        session: The id of the session that used it last.
        used: When it was last used.
    """

    uploads: Mapping[str, Upload] = field(default_factory=dict)
    edits: dict[str, list[Edit]] = field(default_factory=dict)
    settings: Settings = field(default_factory=Settings)
    shared: bool = False
    session: str | None = None
    used: float = field(default_factory=time.monotonic)


_lockers: dict[tuple[str, str | None], Locker] = {}
_lock = threading.RLock()


def limits() -> str:
    """Return the sentence that tells a visitor how long, and how much, the server stores."""
    return (
        f"The server keeps an upload for this browser alone, until {duration(SECONDS)} after its "
        f"last use. All uploads share {BYTES / 2**20:,.0f} MB, and the longest unused goes first."
    )


def get(browser: str, ticket: str | None) -> Locker | None:
    """Return the locker with this key, if there is one, and mark it as just used."""
    with _lock:
        if locker := _lockers.get((browser, ticket)):
            locker.used = time.monotonic()
        return locker


def find(browsers: Collection[str], ticket: str | None) -> tuple[str, str | None] | None:
    """Return the key of these browsers' locker with this ticket or, with None, of their latest."""
    with _lock:
        own = (key for key in _newest_first() if key[0] in browsers)
        return next((key for key in own if ticket in (None, key[1])), None)


def put(browser: str, ticket: str, locker: Locker, instead_of: str | None = None) -> None:
    """Store a locker, replacing the same browser's locker with the ticket `instead_of`."""
    if (size := _weigh([locker])) > BYTES:
        raise InputError(
            f"It would take {size / 2**20:,.0f} MB of memory, and this server has "
            f"{BYTES / 2**20:,.0f} MB for uploads. Use a smaller network, or raise RDPG_CACHE_MB."
        )
    with _lock:
        _lockers.pop((browser, instead_of), None)
        _lockers[browser, ticket] = locker
        sweep()
    _keep_sweeping()


def empty(browser: str) -> None:
    """Delete all of a browser's lockers, and the results that came from them."""
    with _lock:
        for key in [key for key in _lockers if key[0] == browser]:
            del _lockers[key]
        sweep()


def sweep() -> None:
    """Empty the lockers that are past either limit, and drop the results that came from them."""
    with _lock:
        keys, oldest = _newest_first(), time.monotonic() - SECONDS
        while keys and (_lockers[keys[-1]].used < oldest or _weigh(_lockers.values()) > BYTES):
            del _lockers[keys.pop()]
        uploads = {upload for locker in _lockers.values() for upload in locker.uploads.values()}
        cache.make_room(uploads, {upload.token for upload in uploads})


def _newest_first() -> list[tuple[str, str | None]]:
    return sorted(_lockers, key=lambda key: -_lockers[key].used)


def _weigh(lockers: Iterable[Locker]) -> int:
    """Return the bytes that these lockers hold, counting a shared upload or file once."""
    lockers = list(lockers)
    uploads = {upload for locker in lockers for upload in locker.uploads.values()}
    files = [file for kept in uploads for file in (kept.files.network, kept.files.vertices) if file]
    return (
        cache.OVERHEAD * len(lockers)
        + sum({id(file.content): len(file.content) for file in files}.values())
        + sum(upload.graph_bytes for upload in uploads)
    )


@once
def _keep_sweeping() -> None:
    """Start a thread that sweeps regularly, so that uploads expire even if nobody visits."""

    def forever() -> None:
        while True:
            time.sleep(_SWEEP_SECONDS)
            sweep()

    threading.Thread(target=forever, name="sweeper", daemon=True).start()
