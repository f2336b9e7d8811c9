"""Deleting the files that the server has made for download, after a minute or on Forget.

Streamlit serves a download to anyone with its address, until some later run happens to clear it.
The address comes from the file's content, so visitors who download identical files share one. A
file is therefore deleted only when the last claim on it ends.
"""

from __future__ import annotations

import hashlib
import threading
from collections.abc import Callable, Collection
from dataclasses import dataclass
from weakref import WeakValueDictionary

from pages.ui.state import streamlit_internals
from rdpg_core.errors import InputError

_SECONDS = 60  # how long the browser has to fetch a file
_SECONDS_TO_STORE = 1  # how long Streamlit may take to store a file that we have just given it


@dataclass(eq=False)
class _Permit:
    """A browser's permission to download, shared by all its buttons since its last Forget."""

    withdrawn: bool = False

    def check(self) -> None:
        if self.withdrawn:
            raise InputError("This download was withdrawn by Forget. Reload the page.")


@dataclass(frozen=True, eq=False)
class _Claim:
    """One click's claim on the file with this digest."""

    permit: _Permit
    digest: bytes


_permits: WeakValueDictionary[str, _Permit] = WeakValueDictionary()
_claims: set[_Claim] = set()
_lock = threading.Lock()


def tracked(make: Callable[[], bytes | str], browser: str) -> Callable[[], bytes]:
    """Wrap `make`, so that its file is served for a minute, or until `withdraw` names the browser.

    After that call the wrapper raises an `InputError`, even if it had begun to make the file.
    """
    with _lock:
        permit = _permits.setdefault(browser, _Permit())

    def made() -> bytes:
        permit.check()
        content = make()
        content = content.encode() if isinstance(content, str) else content
        claim = _Claim(permit, _digest(content))
        with _lock:
            permit.check()
            _claims.add(claim)
        _end_later(_SECONDS, {claim})
        return content

    return made


def withdraw(browsers: Collection[str]) -> None:
    """Cancel these browsers' downloads, whether they are finished, in progress or only offered."""
    with _lock:
        for browser in browsers:
            if permit := _permits.pop(browser, None):
                permit.withdrawn = True
        ended = {claim for claim in _claims if claim.permit.withdrawn}
    if ended:
        _end(ended)
        _end_later(_SECONDS_TO_STORE, ended)


def _end(claims: set[_Claim]) -> None:
    with _lock:  # so that nobody can claim a file between the check and the deletion
        _claims.difference_update(claims)
        if unclaimed := {claim.digest for claim in claims} - {claim.digest for claim in _claims}:
            streamlit_internals.delete_downloads(lambda content: _digest(content) in unclaimed)


def _end_later(seconds: float, claims: set[_Claim]) -> None:
    timer = threading.Timer(seconds, _end, [claims])
    timer.daemon = True
    timer.start()


def _digest(content: bytes) -> bytes:
    return hashlib.sha256(content).digest()
