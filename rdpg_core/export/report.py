"""One HTML file that opens offline, with everything needed to judge the findings and a fit."""

from __future__ import annotations

import platform
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from importlib.metadata import version
from typing import TypeAlias

import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from rdpg_core import __version__
from rdpg_core.figures.theme import TOOLBAR
from rdpg_core.graphs.graph import Graph

Content: TypeAlias = go.Figure | pd.DataFrame | str
Sections = dict[str, Content | Sequence[Content]]
_LIBRARIES = ("numpy", "scipy", "numba", "pandas", "scikit-learn", "plotly")
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 60rem; margin: 2rem auto; padding: 0 1rem }
table { border-collapse: collapse } th, td { padding: .25rem 1rem .25rem 0; text-align: left }
table.dataframe { display: block; overflow: auto; max-height: 40rem; font-size: .9rem }
tr { border-bottom: 1px solid #ddd } pre { background: #f4f5f7; padding: 1rem; overflow: auto }
"""


@dataclass(frozen=True, eq=False)
class Report:
    """The contents of a report, which `to_html` renders.

    The sections in `lead` come first. The data, settings and warnings follow, and then the other
    `sections`. A section is a figure, a table, a paragraph of plain text, or a list of these.
    """

    title: str
    graph: Graph
    settings: Mapping[str, object]
    warnings: Sequence[str]
    notes: Sequence[str]
    sections: Sections
    script: str
    lead: Sections = field(default_factory=dict)

    def to_html(self) -> bytes:
        data = {
            "Kind": self.graph.kind,
            "Vertices": f"{self.graph.n_vertices:,}",
            "Edges": f"{self.graph.n_edges:,}",
            "Mean degree": f"{self.graph.degrees.mean():.1f}",
            "Components": f"{self.graph.n_components:,}",
        }
        versions = {"RDPG Explorer": __version__, "Python": platform.python_version()}
        sections = {
            **{title: _render(content) for title, content in self.lead.items()},
            "Data": _facts(data) + _bullets(self.graph.notes),
            "Settings": _facts(self.settings),
            "Warnings": _bullets(self.warnings) or "<p>None.</p>",
            **{title: _render(content) for title, content in self.sections.items()},
            "Notes on the fits": _bullets(self.notes),
            **({"Code": f"<pre>{escape(self.script)}</pre>"} if self.script else {}),
            "Versions": _facts(versions | {name: version(name) for name in _LIBRARIES}),
        }
        title = escape(f"RDPG Explorer: {self.title}")
        body = "\n".join(f"<h2>{escape(name)}</h2>\n{html}" for name, html in sections.items())
        return (
            f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><title>{title}</title>'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            f"<style>{_STYLE}</style><script>{get_plotlyjs()}</script></head>\n"
            f"<body><h1>{title}</h1>\n{body}</body></html>"
        ).encode(errors="backslashreplace")


def _render(content: Content | Sequence[Content]) -> str:
    if isinstance(content, str):
        return f"<p>{escape(content)}</p>"
    if isinstance(content, Sequence):
        return "\n".join(map(_render, content))
    if isinstance(content, pd.DataFrame):
        cells = content.astype(object).where(content.notna(), "")
        return cells.to_html(index=False, border=0, float_format="{:.4g}".format)
    on_white = go.Figure(content, layout_template="plotly_white")
    return on_white.to_html(config=TOOLBAR, include_plotlyjs=False, full_html=False)


def _facts(facts: Mapping[str, object]) -> str:
    rows = (f"<tr><th>{escape(k)}</th><td>{escape(str(v))}</td></tr>" for k, v in facts.items())
    return f"<table>{''.join(rows)}</table>"


def _bullets(sentences: Iterable[str]) -> str:
    items = "".join(f"<li>{escape(sentence)}</li>" for sentence in sentences)
    return f"<ul>{items}</ul>" if items else ""
