"""The page, its script, the command and a restored workspace give the same numbers."""

from dataclasses import replace
from io import StringIO

import numpy as np
import pandas as pd
import pytest

from rdpg_core.cli import main
from rdpg_core.export.contents import Analysis
from rdpg_core.export.workspace import SavedWork
from rdpg_core.recipe.against import ByColumn, LaterFiles, Movers, Sheets
from rdpg_core.recipe.recipe import Recipe, Suggested
from rdpg_core.recipe.sources import Example, Simulated
from rdpg_core.recipe.tuning import Tuning
from tests.pages.reading import text
from tests.pages.test_visitor_work import locker_of
from tests.random_recipes import random_recipe


@pytest.fixture
def export(visit, monkeypatch):
    """Drop a workspace on a new visitor's page. Gives the Export page, its recipe and results."""
    seen, analysis_of = [], Analysis.of

    def watched(recipe, *arguments, **keywords):
        seen.append((recipe, analysis_of(recipe, *arguments, **keywords)))
        return seen[-1][1]

    monkeypatch.setattr(Analysis, "of", watched)

    def restore(work):
        app = visit("network")
        app.file_uploader(key="network file").set_value(("a.rdpg", work.to_bytes(), "")).run()
        assert "The downloads leave out" not in text(app)
        return app, *seen.pop()

    return restore


def numbers(found, fit, clusters=None, change=None, series=None):
    every = [found.membership, found.fit.positions, fit.positions, fit.covariances, clusters]
    every += [change and change.ranked()["p_value"], series and series.steps["amount"]]
    return [None if each is None else np.asarray(each).tolist() for each in every]


def on_the_page(analysis):
    compared = (analysis.compared.change, analysis.compared.series) if analysis.compared else ()
    return numbers(analysis.findings, analysis.chosen, analysis.clusters, *compared)


def by_the_script(code):
    exec(code, names := {})
    return numbers(*map(names.get, ("found", "fit", "clusters", "change", "series")))


def by_the_command(capsys, command, recipe, *arguments, **flags):
    files = recipe.source.files
    flags |= files.overrides | {"vertices": files.vertices.name, "seed": recipe.seed}
    words = [command, files.network.name, *arguments]
    for name, value in flags.items():
        flag = "-" * min(len(name), 2) + name.replace("_", "-")
        if value is True or (name, value) == ("two_mode", False):
            words.append(flag if value else "--no-two-mode")
        elif value is not None and value is not False:
            words += [flag, str(value)]
    capsys.readouterr()
    assert main(words) == 0
    return pd.read_csv(StringIO(capsys.readouterr().out))


def check_the_command(capsys, recipe, analysis):
    flags = {"k": recipe.k, "d": recipe.d, "weights": recipe.weights}
    covariates = [f"--covariates={name}" for name in recipe.covariates]
    table = by_the_command(capsys, "analyse", recipe, *covariates, **flags)
    assert table["cluster"].tolist() == analysis.findings.clusters.tolist()
    assert table["certainty"].tolist() == pytest.approx(analysis.findings.certainty)

    settled, exact = recipe.settled, recipe.tuning.sums == "exact"
    flags = {"d": settled.d, "start": settled.start, "method": recipe.estimate, "exact": exact}
    table = by_the_command(capsys, "fit", recipe, **flags)
    assert table["x1"].tolist() == pytest.approx(analysis.chosen.positions[:, 0])

    match recipe.against:
        case ByColumn(column, bins):
            arguments = ["--by", column, "--bins", str(bins)]
        case LaterFiles(titles=titles):
            arguments = titles[1:]
        case Sheets(parts):
            arguments = ["--sheets", *parts]
        case Movers():
            return  # the command has no simulation
    flags = {"d": recipe.d, "same_density": recipe.density}
    table, compared = (
        by_the_command(capsys, "compare", recipe, *arguments, **flags),
        analysis.compared,
    )
    expected = compared.series.steps if compared.series else compared.change.ranked()
    assert table["p_value"].tolist() == pytest.approx(expected["p_value"].tolist())


@pytest.mark.parametrize("seed", [*range(5), 6, 41])  # the last gives a start and leaves d open
def test_a_random_recipe_gives_the_same_numbers_by_every_path(
    export, seed, tmp_path, monkeypatch, capsys
):
    asked = random_recipe(seed)
    work = SavedWork.of_recipe(asked, "export")
    app, recipe, analysis = export(work)
    assert (recipe.source, recipe.covariates) == (asked.source, asked.covariates)
    assert (recipe.edits, recipe.against, recipe.tuning) == (
        asked.edits,
        asked.against,
        asked.tuning,
    )
    assert recipe.settled == replace(asked, suggested=recipe.suggested).settled
    assert analysis.findings.k == (asked.k or analysis.findings.chosen_k)

    monkeypatch.chdir(tmp_path)
    for files in work.uploads.values():
        for file in filter(None, (files.network, files.vertices)):
            (tmp_path / file.name).write_bytes(file.content)
    assert by_the_script(app.code[0].value) == on_the_page(analysis)
    if seed % 2 == 0:
        check_the_command(capsys, recipe, analysis)

    # A new visitor's uploads have keys of their own, so all is worked out again.
    locker = locker_of(app)
    files = {name: upload.files for name, upload in locker.uploads.items()}
    _, restored, again = export(SavedWork(files, locker.settings.chosen, locker.edits, "export"))
    assert restored == recipe
    assert again.chosen is not analysis.chosen
    assert on_the_page(again) == on_the_page(analysis)


@pytest.mark.parametrize(
    "asked",
    [
        Recipe(
            Example("les_miserables", True),
            weights="raw",
            d=2,
            k=4,
            against=Movers(0.1, 3, True),
        ),
        Recipe(
            Simulated("five_blocks", 50, 0.5, 3),
            start="ase",
            d=2,
            seed=3,
            tuning=Tuning(published=True),
        ),
    ],
    ids=["an example", "a model"],
)
def test_a_recipe_without_files_does_so_too(export, asked):
    app, recipe, analysis = export(SavedWork.of_recipe(asked, "export"))
    filled_in = {name: getattr(asked, name) for name in ("labels", "fill", "clustering")}
    assert replace(recipe, suggested=Suggested(), **filled_in) == asked
    assert by_the_script(app.code[0].value) == on_the_page(analysis)
