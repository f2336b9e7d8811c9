"""A visitor's uploads and edits, which survive a reload.

The server stores them under two keys. A secret in a cookie identifies the browser, so a copied
address gives nobody else access. A ticket in the address distinguishes that browser's tabs.

Tabs that open at the same moment each create a secret. Each secret therefore has its own cookie,
and all of a browser's secrets are accepted.
"""

from __future__ import annotations

import re
import secrets
from collections.abc import Callable, Mapping
from copy import deepcopy
from typing import Any
from weakref import WeakKeyDictionary, ref

import streamlit as st

from pages.ui.state import downloads, server_storage, settings
from pages.ui.state.server_storage import Locker
from pages.ui.state.streamlit_internals import is_open, session_id
from pages.ui.state.uploaded import Upload, read_all
from rdpg_core.export.workspace import MAIN, SavedWork
from rdpg_core.graphs.edits import Edit
from rdpg_core.recipe.sources import UPLOAD

_COOKIE = "rdpg_browser"
_TICKET = "id"


def uploads() -> Mapping[str, Upload]:
    """Return the uploads by name. `MAIN` is the sidebar's graph, and pages may add others."""
    return _locker().uploads


def keep(name: str, upload: Upload) -> None:
    """Add or replace an upload. A new network drops the files that the old was compared with."""
    others = {} if name == MAIN and _is_new_network(upload) else uploads()
    keep_only({**others, name: upload})


def keep_only(kept: Mapping[str, Upload]) -> None:
    """Replace all the uploads, or raise an `InputError` if the server has no room for these."""
    is_new = MAIN in kept and _is_new_network(kept[MAIN])
    edits = {k: v.copy() for k, v in _locker().edits.items() if not (is_new and k == UPLOAD)}
    _store(Locker(dict(kept), edits), new_ticket=is_new)


def _is_new_network(upload: Upload) -> bool:
    return MAIN not in uploads() or uploads()[MAIN].files.network is not upload.files.network


def edits(graph: str) -> list[Edit]:
    """The edits of the source with this `name`."""
    return _locker().edits.get(graph, []).copy()


def has_edits() -> bool:
    return bool(_locker().edits)


def set_edits(graph: str, steps: list[Edit]) -> None:
    """Replace the edits of the source with this `name`."""
    old = _locker()
    _store(Locker(old.uploads, {k: v for k, v in (old.edits | {graph: steps}).items() if v}))


def forget() -> None:
    """Free all that this browser has on the server, in any tab."""
    for browser in (browsers := {_browser(), *_cookies()}):
        server_storage.empty(browser)
    downloads.withdraw(browsers)
    settings.replace({"graph": UPLOAD} if _shows_upload() else {})
    st.session_state.update(ticket=None, forgotten=True)


def was_forgotten() -> bool:
    """Whether the visitor has clicked Forget, and has stored nothing since."""
    return st.session_state.get("forgotten", False)


def is_missing() -> bool:
    """Whether the graph to show is an upload that this browser does not have."""
    return _shows_upload() and MAIN not in uploads()


def hide_address() -> None:
    """Keep every setting but the graph out of the address, on a page that shows an upload."""
    known = {"graph": settings.current().chosen.get("graph"), _TICKET: _ticket()}
    settings.make_private({name: text for name, text in known.items() if text})


def while_kept(key: str, callback: Callable[[], Any]) -> Callable[[], Any]:
    """Wrap a widget's callback, so that it does not keep a graph alive after its upload is gone.

    Streamlit holds a callback for the whole session, which can outlast the visitor. So it is given
    only a weak reference, and the strong one lasts as long as the visitor's locker.
    """
    if not uploads():
        return callback
    st.session_state["callbacks"].setdefault(_locker(), {})[key] = callback
    weak = ref(callback)
    return lambda: alive() if (alive := weak()) else None


def as_download(key: str, make: Callable[[], bytes | str]) -> Callable[[], Any]:
    """Wrap `make` like `while_kept`. Its file is served for a minute, and never after `forget`."""
    return while_kept(key, downloads.tracked(make, _browser()))


def saved() -> SavedWork:
    """Return the visitor's files, settings and edits, as Save workspace writes them."""
    locker = _locker()
    files = {name: upload.files for name, upload in locker.uploads.items()}
    return SavedWork(files, dict(settings.current().chosen), locker.edits, page())


def restore(work: SavedWork) -> None:
    """Put a saved workspace in place of the current work, once all its files have been read."""
    read = read_all(work.uploads, server_storage.BYTES)
    _store(Locker(read, {graph: list(steps) for graph, steps in work.edits.items()}), True)
    settings.replace(work.settings)


def page() -> str:
    """Return the key of the page that this session is showing."""
    return st.session_state["page"]


def find(on_page: str) -> None:
    """Find the visitor's stored work at the beginning of a run, as after a reload."""
    if st.session_state.get("page") != on_page:
        st.session_state.update(page=on_page, callbacks=WeakKeyDictionary())
    given, is_new = st.query_params.to_dict(), "browser" not in st.session_state
    ticket = given.pop(_TICKET, None)
    if is_new or (ticket and ticket != _ticket() and not settings.current().touched):
        _take_up(ticket, given)
    settings.read_address(given)
    if locker := server_storage.get(_browser(), _ticket()):
        locker.settings, locker.session = _settings_for(locker), session_id()
    elif not _shows_upload() and st.session_state.pop("ticket", None):
        settings.current().complaints.append(
            f"Some uploads or edits are not on the server, so this page is shown without them. "
            f"{server_storage.limits()}"
        )


def _take_up(ticket: str | None, address: dict[str, str]) -> None:
    """Attach this session to a stored locker, and restore its settings if the address allows.

    A link to another graph opens as written, and the uploads stay available in the sidebar.
    """
    owner, own_ticket = server_storage.find(_cookies(), ticket) or (_browser(), ticket)
    st.session_state.update(browser=owner, ticket=own_ticket)
    if locker := server_storage.get(_browser(), _ticket()):
        locker.shared, kept = True, locker.settings
        resumes = not address and kept.chosen.get("graph") == UPLOAD
        if ticket or resumes or address == kept.address:
            settings.current().chosen = dict(kept.chosen)
        if locker.session != session_id() and is_open(locker.session):  # a second tab, not a reload
            own = Locker(locker.uploads, deepcopy(locker.edits), deepcopy(kept))
            server_storage.put(_browser(), own_ticket := secrets.token_hex(4), own)
            st.session_state["ticket"] = own_ticket


def _settings_for(locker: Locker | None) -> settings.Settings:
    """A tab on another graph must not overwrite the settings that go with the upload."""
    if locker and locker.settings.chosen.get("graph") == UPLOAD and not _shows_upload():
        return locker.settings
    return settings.current()


def cookie_script() -> str:
    """Return JavaScript that stores the browser's secret in a session cookie, if it has none."""
    if _browser() in _cookies():
        return ""
    return (
        f'document.cookie = "{_COOKIE}_{_browser()[:8]}={_browser()}; Path=/; SameSite=Lax"'
        ' + (location.protocol == "https:" ? "; Secure" : "")'
    )


def _cookies() -> list[str]:
    given = (value for name, value in st.context.cookies.items() if name.startswith(_COOKIE))
    return sorted(value for value in given if re.fullmatch("[0-9a-f]{64}", value))


def _browser() -> str:
    if "browser" not in st.session_state:
        st.session_state["browser"] = next(iter(_cookies()), None) or secrets.token_hex(32)
    return st.session_state["browser"]


def _ticket() -> str | None:
    return st.session_state.get("ticket")


def _shows_upload() -> bool:
    return settings.current().chosen.get("graph") == UPLOAD


def _locker() -> Locker:
    """Look up the current locker. The session holds only its key, so deleting it frees memory."""
    return server_storage.get(_browser(), _ticket()) or Locker()


def _store(locker: Locker, new_ticket: bool = False) -> None:
    """Store a locker. A new network gets a new ticket, so an old address never shows other data."""
    old, ticket = server_storage.get(_browser(), _ticket()), _ticket()
    is_shared = bool(old and old.shared)
    if new_ticket or not (old and ticket):
        ticket = secrets.token_hex(4)
    else:
        locker.shared = is_shared
    locker.settings = settings.current() if new_ticket else _settings_for(old)
    locker.session = session_id()
    server_storage.put(_browser(), ticket, locker, instead_of=None if is_shared else _ticket())
    st.session_state.update(ticket=ticket, forgotten=False)
