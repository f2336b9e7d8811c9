"""A Sphinx extension with which formulas and figures show without a network.

By default a page would fetch MathJax and Plotly from other sites. Here formulas become MathML,
which browsers draw themselves, and the site carries its own copy of Plotly.
"""

import os
import re
from pathlib import Path
from typing import Any

from docutils import nodes
from latex2mathml.converter import convert
from plotly.offline import get_plotlyjs
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator

_PLOTLY = "plotly.min.js"


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_html_math_renderer("mathml", (_inline_formula, None), (_displayed_formula, None))
    app.connect("builder-inited", _copy_plotly)
    app.connect("html-page-context", _load_plotly_in_tutorials)
    # The notebooks' kernels inherit this environment.
    here = Path(__file__).parent
    os.environ["PYTHONSTARTUP"] = str(here / "notebook_startup.py")
    return {"parallel_read_safe": True}


def _mathml(formula: nodes.Element, display: str) -> str:
    """The converter sets a function's name like a variable, with no space before its argument."""
    spaced = r'<mo lspace="0.17em" rspace="0.17em">\1</mo>'
    return re.sub("<mi>(log|exp|det)</mi>", spaced, convert(formula.astext(), display=display))


def _inline_formula(writer: HTML5Translator, node: nodes.math) -> None:
    writer.body.append(_mathml(node, "inline"))
    raise nodes.SkipNode


def _displayed_formula(writer: HTML5Translator, node: nodes.math_block) -> None:
    writer.body.append(f'<div class="math">{_mathml(node, "block")}</div>')
    raise nodes.SkipNode


def _copy_plotly(app: Sphinx) -> None:
    static = app.outdir / "_static"
    static.mkdir(parents=True, exist_ok=True)
    (static / _PLOTLY).write_text(get_plotlyjs(), encoding="utf-8")


def _load_plotly_in_tutorials(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: nodes.document | None
) -> None:
    """Before the figures that call it. The theme would put a script at the end of the page."""
    if page.startswith("tutorials/"):
        context["body"] = f'<script src="../_static/{_PLOTLY}"></script>{context["body"]}'
