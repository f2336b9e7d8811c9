"""Compressed files and archives, unpacked in memory and within the limits."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import PurePosixPath
from typing import Any, TypeAlias

from rdpg_core.errors import InputError
from rdpg_core.readers.common.limits import check_limit, decoding
from rdpg_core.readers.containers.source import Source, drain
from rdpg_core.readers.tables.headings import names_vertex_table

Members: TypeAlias = dict[str, Callable[[], Source]]

WORKSPACE_MANIFEST = "rdpg-workspace.json"
_COMPRESSORS: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip,
    rb"BZh\d(1AY|\x17rE)": bz2,
    rb"\xfd7zXZ": lzma,
}
_CLUTTER = re.compile(
    r"(?i)(^|/)(__MACOSX/|\.[^/.]|(readme|licen[cs]e|copying|citation|changelog)[^/]*$|meta\.)"
    r"|\.(md|rst|pdf|docx?|html?|png|jpe?g|svg|bib|py|r|m|ipynb)$"
)
_EXPLICIT = re.compile(r"(?i)\.(gml|graphml|gexf|net|paj|dl|mtx|sif)$|edge|link|adj|(^|/)out\.")


def decompressed(source: Source) -> Source:
    """The content of a .gz, .bz2 or .xz file; any other file as it is."""
    for magic, module in _COMPRESSORS.items():
        if re.match(magic, source.data):
            with decoding("compressed file"), module.open(io.BytesIO(source.data)) as stream:
                data = drain(stream, "unpacked bytes")
            name = re.sub(r"(?i)\.(gz|bz2|xz)$", "", source.name)
            return decompressed(_inside(source, name, data))
    return source


def zip_members(source: Source) -> Members:
    """Every file in a zip archive, by name; nothing for any other file."""
    if not source.data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return {}
    with decoding("zip archive"):
        archive = zipfile.ZipFile(io.BytesIO(source.data))
        files = [member for member in archive.infolist() if not member.is_dir()]
    check_limit("parts", len(files))
    check_limit("unpacked bytes", sum(member.file_size for member in files))
    return {x.filename: partial(_extract, source, x.filename, archive.open, x) for x in files}


def zip_sizes(source: Source) -> dict[str, int]:
    """The bytes that each of `zip_members` unpacks to. No more than it declares is ever read."""
    with decoding("zip archive"):
        return {
            x.filename: x.file_size for x in zipfile.ZipFile(io.BytesIO(source.data)).infolist()
        }


def members(source: Source) -> Members | None:
    """An archive's data files, likeliest network first; None if this is no archive."""
    if source.data[257:262] == b"ustar":
        found = _tar_members(source)
    elif source.data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        found = zip_members(source)
    else:
        return None
    if WORKSPACE_MANIFEST in found:
        raise InputError(
            "This is a saved workspace, whose options and edits only the dashboard applies. Open "
            "it with `rdpg FILE`, or unzip it for the network's own file."
        )
    names = [name for name in found if is_data(name)]
    names.sort(key=lambda name: (names_vertex_table(name), not _EXPLICIT.search(name)))
    return {name: found[name] for name in names}


def is_data(name: str) -> bool:
    """Whether a path could be a network or a table, and is no README, picture or hidden file."""
    return not _CLUTTER.search(name)


def _tar_members(source: Source) -> Members:
    found: Members = {}
    size = 0
    with decoding("tar archive"):
        archive = tarfile.TarFile(fileobj=io.BytesIO(source.data))
        for number, member in enumerate(archive, 1):
            check_limit("parts", number)
            size = check_limit("unpacked bytes", size + member.size)
            if member.isfile():
                name = member.name
                found[name] = partial(_extract, source, name, archive.extractfile, member)
    return found


def _extract(source: Source, name: str, opener: Callable[[Any], Any], member: Any) -> Source:
    with decoding("archive"), opener(member) as stream:
        return _inside(source, PurePosixPath(name).name, drain(stream, "unpacked bytes"))


def _inside(outer: Source, name: str, data: bytes) -> Source:
    # One running total for all levels, or archives of archives would multiply the limit.
    outer.unpacked[0] = check_limit("unpacked bytes", outer.unpacked[0] + len(data))
    depth = check_limit("levels of archives", outer.depth + 1)
    return Source(name, data, outer.encoding, depth, outer.unpacked)
