"""A Sphinx extension that writes the reference: a page for each public name, and the flags.

The files go into `reference/api/`, which is not committed.
"""

import argparse
import inspect
import re
from collections.abc import Iterator
from dataclasses import is_dataclass
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform

import rdpg_core
from rdpg_core import cli

# A name is listed under the topic with the longest prefix of its module, so new ones need no entry.
_TOPICS = {
    "Graphs and files": ("graphs", "readers", "examples"),
    "Estimates": (
        "estimators",
        "studies",
        "transformer",
        "analysis.clustering",
        "analysis.model",
        "analysis.side_by_side",
        "analysis.theory",
        "analysis.uncertainty",
    ),
    "Groups, links and attributes": ("analysis",),
    "Several networks": ("analysis.change", "analysis.population"),
    "Errors and the rest": ("",),
}


class _KeepAbsoluteValues(SphinxTransform):
    """In a docstring |x| is an absolute value, which reStructuredText takes for a substitution."""

    default_priority = 200  # before substitutions are made

    def apply(self) -> None:
        for node in list(self.document.findall(nodes.substitution_reference)):
            node.replace_self(nodes.Text(f"|{node.astext()}|"))


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_transform(_KeepAbsoluteValues)
    app.connect("builder-inited", _write_pages)
    app.connect("autodoc-process-docstring", _keep_first_sentence, priority=400)  # before Napoleon
    app.connect("autodoc-process-docstring", _import_in_example)
    app.connect("autodoc-process-signature", _hide_constructor)
    app.connect("autodoc-process-signature", _name_nested_aliases)
    return {"parallel_read_safe": True}


def _keep_first_sentence(
    app: Sphinx, kind: str, name: str, value: Any, options: Any, lines: list[str]
) -> None:
    """Napoleon takes the words before a colon for a type, so give it an empty type instead.

    It does that in the first line of a property's docstring, and of any `Returns` section.
    """
    if kind in ("property", "attribute") and lines and lines[0]:
        lines[0] = f": {lines[0]}"
    if "Returns:" in lines:
        first = lines.index("Returns:") + 1
        lines[first] = f"    : {lines[first].lstrip()}"


def _import_in_example(
    app: Sphinx, kind: str, name: str, value: Any, options: Any, lines: list[str]
) -> None:
    """A doctest sees the names of its own module, but a reader who copies it does not."""
    own = name.removeprefix("rdpg_core.")
    prompts = [row for row, line in enumerate(lines) if line.lstrip().startswith(">>> ")]
    uses_it = any(re.search(rf"(?<![\w.]){own}\(", lines[row]) for row in prompts)
    if own in rdpg_core.__all__ and uses_it:
        indent = lines[prompts[0]].partition(">>>")[0]
        lines.insert(prompts[0], f"{indent}>>> from rdpg_core import {own}")


def _hide_constructor(
    app: Sphinx, kind: str, name: str, value: Any, *_: Any
) -> tuple[str, None] | None:
    """Users are handed results and do not construct them, so those classes list no arguments."""
    return ("", None) if is_dataclass(value) and "Args:" not in (value.__doc__ or "") else None


def _name_nested_aliases(
    app: Sphinx, kind: str, name: str, value: Any, options: Any, *parts: str | None
) -> tuple[str | None, ...]:
    """Sphinx shows its own placeholder for an alias within a type, as in `tuple[Ints, Ints]`."""
    return tuple(x and re.sub(r"TypeAliasForwardRef\('(\w+)'\)", r"\1", x) for x in parts)


def _write_pages(app: Sphinx) -> None:
    pages = {f"{_page_name(name)}.rst": _page(name) for name in rdpg_core.__all__}
    pages["contents.txt"] = "\n".join(_contents())
    pages["command.txt"] = "\n".join(_commands())
    folder = app.srcdir / "reference" / "api"
    folder.mkdir(exist_ok=True)
    for old in folder.iterdir():
        if old.name not in pages:
            old.unlink()
    for name, text in pages.items():
        (folder / name).write_text(text, encoding="utf-8")


def _is_class(name: str) -> bool:
    return inspect.isclass(getattr(rdpg_core, name))


def _page_name(name: str) -> str:
    """Some file systems ignore case, so a class and a function must differ by more than that."""
    return f"{name}-class" if _is_class(name) else name


def _page(name: str) -> str:
    body = f"autoclass:: {name}\n   :members:" if _is_class(name) else f"autofunction:: {name}"
    return f"{name}\n{'=' * len(name)}\n\n.. currentmodule:: rdpg_core\n\n.. {body}\n"


def _topic(name: str) -> str:
    module = getattr(rdpg_core, name).__module__.removeprefix("rdpg_core.")
    matches = [
        (len(prefix), topic)
        for topic, prefixes in _TOPICS.items()
        for prefix in prefixes
        if module.startswith(prefix)
    ]
    return max(matches)[1]


def _contents() -> Iterator[str]:
    """For each topic, a table of its functions and then its classes, each with its summary."""
    for topic in _TOPICS:
        names = sorted((name for name in rdpg_core.__all__ if _topic(name) == topic), key=_is_class)
        yield f"## {topic}\n\n```{{eval-rst}}\n.. currentmodule:: rdpg_core\n"
        yield ".. autosummary::\n   :nosignatures:\n"
        yield from (f"   {name}" for name in names)
        yield "\n.. toctree::\n   :hidden:\n"
        yield from (f"   api/{_page_name(name)}" for name in names)
        yield "```\n"


def _commands() -> Iterator[str]:
    """The `--help` of `rdpg` and of each command. argparse has no public way to list those."""
    main = cli._parser()
    commands = next(a for a in main._actions if isinstance(a, argparse._SubParsersAction))
    for parser in (main, *commands.choices.values()):
        parser.formatter_class = lambda prog: argparse.HelpFormatter(prog, width=88)
        yield f"## {parser.prog}\n\n```text\n{parser.format_help()}```\n"
