"""The sections of the report that carry the findings."""

from __future__ import annotations

import pandas as pd

from rdpg_core.analysis import summary
from rdpg_core.analysis.drawing.map import draw_map
from rdpg_core.analysis.findings import Findings
from rdpg_core.analysis.groups import profiles
from rdpg_core.analysis.uncertainty.split_halves import split_halves
from rdpg_core.export.report import Sections
from rdpg_core.figures import theme
from rdpg_core.figures.map import key_to_map, vertex_map

_LISTED = 20


def sections_of(found: Findings, label_column: str | None) -> Sections:
    verdict, layout = found.verdict, draw_map(found.fit, found.placed)
    halves = split_halves(found.fit, seed=found.fit.seed)
    labels = None if label_column is None else found.graph.attributes[label_column]
    groups = " ".join([summary.headline(found), *summary.about_groups(found, labels)])
    colours = theme.cluster_names(found.clusters, labels, "Group")
    sections: Sections = {
        "Findings": [
            *([groups, verdict.text] if verdict.suits else [verdict.text, groups]),
            summary.about_regions(halves, found),
            vertex_map(found, layout, colours, height=560),
            key_to_map(found, layout),
        ],
        "Groups": _in_percent(profiles.group_table(found, label_column), "links within"),
    }
    if len(doubtful := profiles.doubtful_rows(found)[:_LISTED]):
        table = profiles.vertex_list(found, doubtful)
        sections["The vertices most in doubt"] = _in_percent(table, "probability")
    if len(pairs := found.missing_links(_LISTED)):
        sections["The likeliest missing links"] = profiles.ranked_pairs(found, pairs)
    return sections | {"Why these groups": [*found.notes, halves.sentence]}


def _in_percent(table: pd.DataFrame, column: str) -> pd.DataFrame:
    return table.assign(**{column: table[column].map("{:.0%}".format)})
