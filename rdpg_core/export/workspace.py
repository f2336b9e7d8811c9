"""A saved workspace: one zip of the original files, how they are read, settings and edits.

It holds plain data only, and docs/guide/workspace.md describes it.
"""

from __future__ import annotations

import json
import sys
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from io import BytesIO
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from rdpg_core import __version__
from rdpg_core.errors import InputError, check_integer, check_seed
from rdpg_core.graphs import edits
from rdpg_core.graphs.edits import Edit
from rdpg_core.readers import ReadOptions
from rdpg_core.readers.common.limits import TooLargeError, check_limit, decoding
from rdpg_core.readers.containers.archive import WORKSPACE_MANIFEST, Members, zip_members, zip_sizes
from rdpg_core.readers.containers.source import Source
from rdpg_core.readers.files import File, Files
from rdpg_core.recipe.address import settings_of
from rdpg_core.recipe.against import LaterFiles
from rdpg_core.recipe.recipe import Recipe
from rdpg_core.recipe.sources import FromFiles

__all__ = ["MAIN", "SUFFIX", "VERSION", "File", "Files", "SavedWork", "is_workspace"]

VERSION = 3
SUFFIX = ".rdpg"
MAIN = "network"  # the upload that the pages are about; any others are there for comparison
# The version that first held each reading option, where that is not version 1.
_OPTION_VERSIONS = {
    **dict.fromkeys(["roles", "decimal", "day_first"], 2),
    **dict.fromkeys(["missing", "ignore_case", "reverse", "vertex_rows_from", "list_counts"], 3),
}
# Parsed JSON takes many times its size, and most for lists and objects.
_MANIFEST_BYTES, _MANIFEST_ITEMS, _MANIFEST_LISTS = 2**26, 3_000_000, 300_000
_FIRST_NAME = 30  # where a zip's first member has its name, which survives a download cut short
# Saved files hold these words, so they outlive the names of the classes.
_EDITS: dict[str, type] = {
    "set edges": edits.SetEdges,
    "remove vertices": edits.RemoveVertices,
    "remove hubs": edits.RemoveHubs,
    "perturb": edits.Perturb,
    "add vertex": edits.AddVertex,
}


@dataclass(frozen=True)
class SavedWork:
    """What a workspace file holds.

    Attributes:
        uploads: by name, in order. The one named `MAIN` is the graph "upload" of the settings.
        settings: the controls that are not at their defaults, as an address gives them.
        edits: each graph's edits, in order.
        page: the address of the page that was open.

    >>> work = SavedWork({MAIN: Files(File("ties.csv", b"Ada,Bo\\nBo,Cy\\n"))}, {"d": "1"})
    >>> restored = SavedWork.of(File("ties.rdpg", work.to_bytes()))
    >>> restored == work, restored.uploads[MAIN].read().graph.names
    (True, ('Ada', 'Bo', 'Cy'))
    """

    uploads: Mapping[str, Files] = field(default_factory=dict)
    settings: Mapping[str, str] = field(default_factory=dict)
    edits: Mapping[str, Sequence[Edit]] = field(default_factory=dict)
    page: str = ""

    @classmethod
    def of_recipe(cls, recipe: Recipe, page: str = "") -> SavedWork:
        """The workspace that opens the dashboard on this recipe, at the page with this address."""
        uploads = {MAIN: recipe.source.files} if isinstance(recipe.source, FromFiles) else {}
        if isinstance(recipe.against, LaterFiles):
            later = enumerate(recipe.against.later, 1)
            uploads |= {f"after {number}": source.files for number, source in later}
        edits = {recipe.source.name: list(recipe.edits)} if recipe.edits else {}
        return cls(uploads, settings_of(recipe), edits, page)

    @property
    def version(self) -> int:
        """The oldest version of the format that holds this work, so that most releases open it."""
        if any(files.subjects for files in self.uploads.values()):
            return 3
        options = (name for files in self.uploads.values() for name in files.overrides)
        return max((_OPTION_VERSIONS.get(name, 1) for name in options), default=1)

    def to_bytes(self) -> bytes:
        """The workspace file, in the oldest version that holds it. A shared file is stored once."""
        paths: dict[bytes, str] = {}

        def listed(file: File) -> dict[str, str]:
            path = paths.setdefault(file.content, f"files/{len(paths) + 1}")
            return {"name": file.name, "path": path}

        words = {kind: word for word, kind in _EDITS.items()}
        manifest = {
            "version": self.version,
            "written_by": f"rdpg {__version__}",
            "uploads": {
                name: {
                    "network": listed(files.network),
                    "vertices": listed(files.vertices) if files.vertices else None,
                    "options": files.overrides,
                }
                | ({"subjects": listed(files.subjects)} if files.subjects else {})
                for name, files in self.uploads.items()
            },
            "settings": dict(self.settings),
            "edits": {
                graph: [{"edit": words[type(edit)], **vars(edit)} for edit in steps]
                for graph, steps in self.edits.items()
            },
            "page": self.page,
        }
        stream = BytesIO()
        with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr(WORKSPACE_MANIFEST, json.dumps(manifest, indent=1))
            for content, path in paths.items():
                archive.writestr(path, content)
        return stream.getvalue()

    @classmethod
    def of(cls, file: File) -> SavedWork:
        """Unpack a workspace file, within the readers' limits. Its networks are not yet read."""
        check_limit("bytes", len(file.content))
        try:
            source = Source(file.name, file.content)
            members, sizes = zip_members(source), zip_sizes(source)
            manifest = _manifest(members, sizes)
            if (version := check_integer("version", manifest.get("version"), 1)) <= VERSION:
                return cls._of_manifest(manifest, members, sizes)
        except TooLargeError:
            raise
        except InputError as error:
            raise InputError(
                f"This workspace is damaged: use another copy, or the network's own file. {error}"
            ) from error
        raise InputError(
            f"This workspace was saved by a newer RDPG Explorer, in version {version} of the "
            f"format, and this one reads up to version {VERSION}. Upgrade RDPG Explorer to open it."
        )

    @classmethod
    def _of_manifest(
        cls, manifest: dict[str, Any], members: Members, sizes: dict[str, int]
    ) -> SavedWork:
        contents: dict[str, bytes] = {}

        def file(entry: Any) -> File:
            entry = _checked(entry, dict[str, str], "A file")
            if (path := _checked(entry.get("path"), str, "A file's path")) not in contents:
                contents[path] = _unpacked(members, path)
            return File(_checked(entry.get("name"), str, "A file's name"), contents[path])

        uploads = _checked(manifest.get("uploads"), dict[str, dict], "uploads")
        steps = _checked(manifest.get("edits"), dict[str, tuple[dict, ...]], "edits")
        check_limit("parts", len(uploads) + sum(map(len, steps.values())))
        # Each mention of a member is read anew, so each counts.
        roles = "network", "vertices", "subjects"
        listed = [entry.get(role) for entry in uploads.values() for role in roles]
        paths = [str(entry.get("path")) for entry in listed if isinstance(entry, dict)]
        check_limit("unpacked bytes", sum(sizes.get(path, 0) for path in paths))
        return cls(
            {
                name: Files(
                    file(entry.get("network")),
                    file(entry["vertices"]) if entry.get("vertices") else None,
                    _built(ReadOptions, _checked(entry.get("options"), dict, "options")),
                    file(entry["subjects"]) if entry.get("subjects") else None,
                )
                for name, entry in uploads.items()
            },
            _checked(manifest.get("settings"), dict[str, str], "settings"),
            {graph: [_edit(**step) for step in steps[graph]] for graph in steps},
            _checked(manifest.get("page"), str, "page"),
        )


def is_workspace(file: File) -> bool:
    """Whether a file is meant as a workspace, even if it is renamed or damaged."""
    begins_as_one = file.content.startswith(WORKSPACE_MANIFEST.encode(), _FIRST_NAME)
    return begins_as_one or file.name.lower().endswith(SUFFIX)


def _manifest(members: Members, sizes: dict[str, int]) -> dict[str, Any]:
    if sizes.get(WORKSPACE_MANIFEST, 0) > _MANIFEST_BYTES:
        raise InputError(f"{WORKSPACE_MANIFEST} is larger than {_MANIFEST_BYTES:,} bytes.")
    text = _unpacked(members, WORKSPACE_MANIFEST)
    if text.count(b",") > _MANIFEST_ITEMS or text.count(b"[") + text.count(b"{") > _MANIFEST_LISTS:
        raise InputError(f"{WORKSPACE_MANIFEST} has too many entries.")
    with decoding("list of contents"):
        return _checked(json.loads(text), dict, WORKSPACE_MANIFEST)


def _unpacked(members: Members, path: str) -> bytes:
    if path not in members:
        raise InputError(f"It holds no {path[:40]!r}.")
    return members[path]().data


def _edit(edit: object = None, **values: Any) -> Edit:
    if _checked(edit, str, "An edit's kind") not in _EDITS:
        raise InputError(f"There is no edit called {edit!r:.40}.")
    check_seed(values.get("seed", 0))
    return _built(_EDITS[str(edit)], values)


def _built(kind: Any, values: dict[str, Any]) -> Any:
    """A dataclass, from JSON that must suit its annotations."""
    hints = get_type_hints(kind)
    for name in values.keys() - hints.keys():
        raise InputError(f"It has an unknown entry, {name!r:.40}.")
    values = {name: _checked(value, hints[name], name) for name, value in values.items()}
    try:
        return kind(**{k: tuple(v) if isinstance(v, list) else v for k, v in values.items()})
    except TypeError:
        raise InputError("An edit is incomplete.") from None


def _checked(value: Any, hint: Any, what: str) -> Any:
    if not _suits(value, hint):
        raise InputError(f"{what} cannot be {value!r:.40}.")
    return value


def _suits(value: Any, hint: Any) -> bool:
    origin, parts = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType):
        return any(_suits(value, part) for part in parts)
    if origin is Literal:
        return value in parts
    if origin is tuple and parts[-1] is not ...:
        return (
            isinstance(value, list) and len(value) == len(parts) and all(map(_suits, value, parts))
        )
    if origin is tuple:
        return isinstance(value, list) and all(_suits(item, parts[0]) for item in value)
    if origin is dict:
        return isinstance(value, dict) and all(_suits(item, parts[1]) for item in value.values())
    if hint is float and type(value) is int:
        return abs(value) <= sys.float_info.max
    return type(value) is hint
