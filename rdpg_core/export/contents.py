"""Collecting the results of a recipe, and arranging them into the report's sections."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rdpg_core.analysis.agreement import agreement
from rdpg_core.analysis.change.what_if import Change
from rdpg_core.analysis.clustering.clusterers import CLUSTERERS
from rdpg_core.analysis.findings import Findings
from rdpg_core.analysis.model.checks import model_warnings
from rdpg_core.analysis.side_by_side import EstimateComparison
from rdpg_core.arrays import Ints
from rdpg_core.estimators.fit import Fit
from rdpg_core.estimators.methods import method_of
from rdpg_core.estimators.starts.spectral import STARTS
from rdpg_core.export.comparison import Compared, ComparedPopulation
from rdpg_core.export.findings import attribute_sections, sections_of
from rdpg_core.export.report import Report, Sections
from rdpg_core.export.script import to_script
from rdpg_core.figures import network, positions
from rdpg_core.graphs.edits import Edit
from rdpg_core.graphs.labels import labels_of
from rdpg_core.recipe.networks import Networks
from rdpg_core.recipe.recipe import Recipe
from rdpg_core.recipe.steps import Runner

_LISTED_MOVES = 20


@dataclass(frozen=True, eq=False)
class Analysis:
    """Everything that the report shows about one graph.

    Attributes:
        title: The name of the graph.
        fits: One fit for each estimate that is compared.
        chosen: The fit whose settings and clusters are reported.
        level: The level of the regions.
        label_column: The attribute that holds known labels, if any.
        clusterer, clusters: The key of the clusterer and its result on `chosen`, if any.
        script: Python code that repeats the analysis.
        edits, change: Any edits, and their effect on the findings.
        findings: The result of `analyse`, unless it was left out.
        compared: The comparison with other networks, if any.
        filled: The attribute whose blanks are predicted, if any.
    """

    title: str
    fits: Sequence[Fit]
    chosen: Fit
    level: float
    label_column: str | None
    clusterer: str | None
    clusters: Ints | None
    script: str
    edits: Sequence[Edit] = ()
    change: Change | None = None
    findings: Findings | None = None
    compared: Compared | ComparedPopulation | None = None
    filled: str | None = None

    @classmethod
    def of(cls, recipe: Recipe, run: Runner, with_findings: bool = True) -> Analysis:
        """Run all of a recipe. The arguments are those of `to_script`.

        >>> from rdpg_core.recipe.sources import Example
        >>> analysis = Analysis.of(Recipe(Example("karate")), Runner())
        >>> report(analysis).to_html()[:15]
        b'<!DOCTYPE html>'
        """
        how, found, change = recipe.clustering, None, None
        if with_findings:
            run(recipe.findings_fit)  # compute it now, so that the download itself is quick
            found = run(recipe.findings)
            change = run(recipe.effect_of_edits) if recipe.edits else None
        return cls(
            title=recipe.source.title,
            fits=[run(recipe.fit_with_regions(method)) for method in recipe.methods],
            chosen=run(recipe.fit_with_regions(recipe.estimate)),
            level=recipe.level,
            label_column=recipe.labels,
            clusterer=how.clusterer if how else None,
            clusters=run(recipe.clusters(recipe.estimate, how)) if how else None,
            edits=recipe.edits,
            change=change,
            findings=found,
            compared=Compared.of(Networks(recipe, run)) if recipe.against else None,
            filled=recipe.fill,
            script=to_script(recipe, run, with_findings),
        )


def report(analysis: Analysis) -> Report:
    """Arrange an analysis into a `Report`, with its figures and tables."""
    fit, comparison = analysis.chosen, EstimateComparison.of(analysis.fits, analysis.level)
    regions = f"{analysis.level:.0%}"
    if "calibration" in fit.details:
        regions += ", calibrated"
    settings = {
        "Estimate": method_of(fit.method, fit.start).label,
        "Its options": ", ".join(f"{k} = {v}" for k, v in fit.options.items()) or "the defaults",
        "Initial embedding": STARTS[fit.start],
        "Dimension": fit.d,
        "Seed": fit.seed,
        "Regions": regions,
        "Clusterer": CLUSTERERS[analysis.clusterer].label if analysis.clusterer else "none",
        "Labels": analysis.label_column or "none",
    }
    notes = list(comparison.notes)
    view = positions.View(
        fit.graph.display_names, fit.positions, (0, 1), analysis.level, len(analysis.fits)
    )
    if len(view.rows) < len(fit.names):
        notes.append(f"Figures show a random {len(view.rows):,} vertices. Numbers use them all.")
    sections: Sections = {
        "Estimates": positions.overlaid(
            view, comparison.clouds, comparison.truth, np.arange(0), None
        ),
        "Scores": comparison.to_frame(),
        **_clusters(analysis, view),
        **_edits(analysis),
        "Degrees": network.degrees(fit.graph),
    }
    warned = next((other for other in analysis.fits if other.method == "msle"), fit)
    lead: Sections = {}
    if found := analysis.findings:
        lead = sections_of(found, analysis.label_column) | attribute_sections(
            found, analysis.filled
        )
    return Report(
        analysis.title,
        fit.graph,
        settings,
        model_warnings(warned),
        notes,
        sections,
        analysis.script,
        lead | (analysis.compared.sections() if analysis.compared else {}),
    )


def _clusters(analysis: Analysis, view: positions.View) -> Sections:
    if analysis.clusters is None:
        return {}
    fit, names = analysis.chosen, positions.cluster_names(analysis.clusters)
    sections: Sections = {"Clusters": positions.coloured(view, fit.positions, names)}
    column = analysis.label_column
    if column is not None and fit.graph.attributes[column].count() > 1:
        score = agreement(labels_of(fit.graph, column), analysis.clusters)
        row = score.row() | {"vertices with no label": score.unlabelled}
        sections["Agreement with the labels"] = pd.DataFrame([row])
    return sections


def _edits(analysis: Analysis) -> Sections:
    if (change := analysis.change) is None:
        return {}
    return {
        "What if": [*map(str, analysis.edits), " ".join(change.sentences())],
        "The vertices that the edits change most": change.table().head(_LISTED_MOVES),
    }
