"""The sections of the report that present the findings and the attributes."""

from __future__ import annotations

import pandas as pd

from rdpg_core.analysis.attributes.columns import in_use, kinds_table
from rdpg_core.analysis.drawing.map import map_of
from rdpg_core.analysis.findings import Findings
from rdpg_core.analysis.report import findings_tables, summary
from rdpg_core.analysis.report.covariates import beside_links_alone, table_beside_links_alone
from rdpg_core.analysis.uncertainty.split_halves import split_halves
from rdpg_core.errors import InputError
from rdpg_core.export.report import Content, Sections
from rdpg_core.figures.attributes import KEY_TO_MIXING, mixing_grid, ratio_plot
from rdpg_core.figures.map import key_to_map, named_groups, vertex_map
from rdpg_core.graphs.labels import labels_of

_LISTED, _FILLED = 20, 200


def sections_of(found: Findings, label_column: str | None) -> Sections:
    """Return the sections on the groups, the uncertain vertices and the missing links."""
    layout, halves = map_of(found), split_halves(found.fit, seed=found.fit.seed)
    labels = None if label_column is None else labels_of(found.graph, label_column)
    match = summary.about_attributes(found)
    colours = named_groups(found, labels)
    sections: Sections = {
        "Findings": [
            *found.warnings,
            " ".join([summary.headline(found), *summary.about_groups(found), *match[:1]]),
            vertex_map(found, layout, colours, height=560),
            key_to_map(found, layout),
        ],
        "Groups": _in_percent(findings_tables.group_table(found, label_column)),
    }
    if found.uses_covariates:
        alone = found.links_alone.clusters
        sections["Beside the links alone"] = [
            beside_links_alone(found.clusters, alone),
            table_beside_links_alone(found.clusters, found.group_names, alone),
        ]
    if len(uncertain := findings_tables.uncertain_rows(found)[:_LISTED]):
        table = findings_tables.vertex_list(found, uncertain)
        sections["The most uncertain vertices"] = _in_percent(table)
    if len(pairs := found.missing_links(_LISTED)):
        sections["The likeliest missing links"] = _in_percent(
            findings_tables.ranked_pairs(found, pairs)
        )
    notes = [*found.notes[len(found.warnings) :], *match[1:], halves.sentence]
    return sections | {"Why these groups": notes}


def attribute_sections(found: Findings, filled: str | None) -> Sections:
    """Return the sections on link rates by attribute, and on predictions of the column `filled`."""
    if not in_use(found.attributes):
        return {}
    sections: Sections = {}
    try:
        rates = found.link_rates()
        about: list[Content] = [rates.sentence]
        if len(rates.ratios):
            plots = ratio_plot(rates), mixing_grid(rates, rates.clearest), KEY_TO_MIXING
            about += [*plots, rates.side_by_side()]
        about += [" ".join(rates.notes)] * bool(rates.notes)
    except InputError as error:
        about = [str(error)]
    sections["Who links to whom"] = [*about, kinds_table(found.attributes)]
    if filled is not None:
        prediction = found.prediction(filled)
        table = _in_percent(prediction.table.assign(vertex=found.graph.display_names))
        parts: list[Content] = [prediction.sentence]
        for rows, what in (
            (prediction.blanks, "Blanks"),
            (prediction.suspects, "Look mislabelled"),
        ):
            if len(rows):
                surest = f", of which these are the surest {_FILLED}" if len(rows) > _FILLED else ""
                parts += [f"{what}: {len(rows):,}{surest}.", table.iloc[rows[:_FILLED]]]
        sections["Filling in the blanks"] = parts
    return sections


def _in_percent(table: pd.DataFrame) -> pd.DataFrame:
    columns = table.columns.intersection(findings_tables.SHARES)
    return table.assign(**{column: table[column].map("{:.0%}".format) for column in columns})
