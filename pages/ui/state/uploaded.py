"""A visitor's files as the server stores them, with the graph that was read from them."""

from __future__ import annotations

import secrets
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

from streamlit.typing import UploadedFile

from pages.ui.state import cache, memory, streamlit_internals
from rdpg_core.errors import InputError
from rdpg_core.lazy import lazy
from rdpg_core.readers import Imported
from rdpg_core.readers.files import File, Files
from rdpg_core.recipe.sources import FromFiles


@dataclass(frozen=True, eq=False)
class Upload:
    """A visitor's files, and the graph that was read from them.

    It is stored in the visitor's locker, and cache keys refer to it only by `token`. While
    `unconfirmed` is set, the reader has a question about the files, and pages ask it instead of
    analysing the graph.
    """

    files: Files
    imported: Imported
    unconfirmed: bool = False
    token: cache.Token = field(default_factory=lambda: cache.Token(secrets.token_hex()))

    @classmethod
    def read(cls, files: Files) -> Upload:
        return cls(files, files.read())

    @property
    def title(self) -> str:
        return self.files.network.name

    @property
    def source(self) -> FromFiles:
        return FromFiles(self.files, self.token)

    @lazy
    def graph_bytes(self) -> int:
        return memory.weigh(self.imported.graph)


def take(chosen: UploadedFile) -> File:
    """The file in an uploader, of which Streamlit would keep a copy for as long as the session."""
    streamlit_internals.release_upload(chosen.file_id)
    return File(chosen.name, chosen.getvalue())


def read_all(listed: Mapping[str, Files], room: int) -> dict[str, Upload]:
    """Read a workspace's uploads, giving up as soon as they are expected to exceed `room` bytes.

    A file that is listed more than once is expected to take the same memory each time.
    """
    uploads: dict[str, Upload] = {}
    waiting = Counter(files.network.content for files in listed.values())
    for name, files in listed.items():
        uploads[name] = upload = Upload.read(files)
        waiting[files.network.content] -= 1
        room -= upload.graph_bytes
        if waiting[files.network.content] * upload.graph_bytes > room:
            raise InputError(
                f"Its {len(listed):,} networks would take more memory than this server has for "
                "uploads. Use fewer or smaller ones, or raise RDPG_CACHE_MB."
            )
    return uploads
