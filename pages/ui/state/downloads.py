"""Downloads that the server has made, and takes back.

Streamlit serves a download to anyone with its address, until some later run happens to clear it.
"""

from __future__ import annotations

import hashlib
import threading
from collections.abc import Callable, Collection

from streamlit import runtime

_SECONDS = 60  # for the browser to ask for it
_made: set[tuple[str, bytes]] = set()  # whose, and its digest


def tracked(make: Callable[[], bytes | str], browser: str) -> Callable[[], bytes]:
    """What `make` gives is served for a minute, or until it is withdrawn."""

    def made() -> bytes:
        content = make()
        content = content.encode() if isinstance(content, str) else content
        _made.add(mark := (browser, _digest(content)))
        timer = threading.Timer(_SECONDS, _withdraw, [{mark}])
        timer.daemon = True
        timer.start()
        return content

    return made


def withdraw(browsers: Collection[str]) -> None:
    _withdraw({mark for mark in _made.copy() if mark[0] in browsers})


def _withdraw(marks: set[tuple[str, bytes]]) -> None:
    _made.difference_update(marks)
    if not (marks and runtime.exists()):
        return
    manager, digests = runtime.get_instance().media_file_mgr, {digest for _, digest in marks}
    with manager._lock:  # Streamlit has no public way to delete one file
        for name in list(manager._file_metadata):
            if (file := manager.read_file(name)) and _digest(file.content) in digests:
                manager._delete_file(name)


def _digest(content: bytes) -> bytes:
    return hashlib.sha256(content).digest()
