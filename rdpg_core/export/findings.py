"""The sections of the report that carry the findings."""

from __future__ import annotations

import pandas as pd

from rdpg_core.analysis import summary
from rdpg_core.analysis.drawing.map import map_of
from rdpg_core.analysis.findings import Findings
from rdpg_core.analysis.groups import profiles
from rdpg_core.analysis.uncertainty.split_halves import split_halves
from rdpg_core.export.report import Sections
from rdpg_core.figures import theme
from rdpg_core.figures.map import key_to_map, vertex_map

_LISTED = 20


def sections_of(found: Findings, label_column: str | None) -> Sections:
    layout, halves = map_of(found), split_halves(found.fit, seed=found.fit.seed)
    labels = None if label_column is None else found.graph.attributes[label_column]
    match = summary.about_labels(found, labels)
    colours = theme.cluster_names(found.clusters, labels, "Group")
    sections: Sections = {
        "Findings": [
            *found.warnings,
            " ".join([summary.headline(found), *summary.about_groups(found), *match[:1]]),
            vertex_map(found, layout, colours, height=560),
            key_to_map(found, layout),
        ],
        "Groups": _in_percent(profiles.group_table(found, label_column)),
    }
    if len(doubtful := profiles.doubtful_rows(found)[:_LISTED]):
        table = profiles.vertex_list(found, doubtful)
        sections["The vertices most in doubt"] = _in_percent(table)
    if len(pairs := found.missing_links(_LISTED)):
        sections["The likeliest missing links"] = _in_percent(profiles.ranked_pairs(found, pairs))
    notes = [*found.notes[len(found.warnings) :], *match[1:], halves.sentence]
    return sections | {"Why these groups": notes}


def _in_percent(table: pd.DataFrame) -> pd.DataFrame:
    columns = table.columns.intersection(profiles.SHARES)
    return table.assign(**{column: table[column].map("{:.0%}".format) for column in columns})
