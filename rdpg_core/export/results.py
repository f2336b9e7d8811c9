"""What the methods of `Findings` hand over to other programs: a report, and a NetworkX graph.

Findings lie in a lower layer than the exports, so their methods import this module when they are
called, as `plot` methods do `figures/results.py`. The methods document the arguments.
"""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from rdpg_core.analysis.findings import Findings
from rdpg_core.analysis.report.findings_tables import group_numbers, name_column, with_attributes
from rdpg_core.errors import InputError, check_choice
from rdpg_core.graphs.graph import Graph

if TYPE_CHECKING:
    import networkx as nx


def to_networkx(found: Findings, graph: Graph) -> nx.Graph:
    """Convert `graph`, which has the weights as they came, and add each vertex's group."""
    table = pd.DataFrame(
        {
            "group": group_numbers(found.clusters),
            **name_column(found, found.clusters, "group_name"),
            "certainty": pd.Series(found.certainty).where(found.clusters >= 0),
        }
    )
    return replace(graph, attributes=with_attributes(table, graph.attributes)).to_networkx()


def write_report(
    found: Findings, path: str | os.PathLike[str], title: str | None, labels: str | None
) -> Path:
    # These import Plotly, which a NetworkX graph does without.
    from rdpg_core.export.contents import Analysis, report
    from rdpg_core.recipe.suggestions import matching_labels

    if not isinstance(path, str | os.PathLike):
        raise InputError(f'path must be the name of a file, such as "report.html", not {path!r}.')
    if (path := Path(path).expanduser()).is_dir() or not path.parent.is_dir():
        raise InputError(f"{str(path)!r} is not a file in an existing folder. Choose another path.")
    if labels is not None:
        check_choice("labels", labels, list(found.graph.attributes))
    analysis = Analysis(
        title=path.stem if title is None else str(title),
        fits=[found.fit],
        chosen=found.fit,
        level=0.95,
        label_column=matching_labels(found) if labels is None else labels,
        clusterer=None,
        clusters=None,
        script="",
        findings=found,
    )
    page = report(analysis).to_html()
    try:
        path.write_bytes(page)
    except OSError as error:
        raise InputError(
            f"Could not write {str(path)!r}: {error.strerror}. Choose another path."
        ) from None
    return path
