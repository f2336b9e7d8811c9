"""Changing any field of a recipe changes the key of whatever depends on it, and of nothing else."""

from dataclasses import fields, replace

import numpy as np
import pytest

from rdpg_core.export.script import to_script
from rdpg_core.graphs.edits import RemoveHubs
from rdpg_core.readers import ReadOptions
from rdpg_core.readers.files import File
from rdpg_core.recipe.address import settings_of
from rdpg_core.recipe.against import ByColumn, Movers
from rdpg_core.recipe.networks import Networks
from rdpg_core.recipe.recipe import Clustering, Recipe, Suggested
from rdpg_core.recipe.sources import FromFiles, Simulated
from rdpg_core.recipe.steps import Runner, call, key_of
from rdpg_core.recipe.tuning import Tuning
from tests.random_recipes import random_recipe

FINDINGS = {"findings", "prediction", "effect"}
ESTIMATES = {"fit", "regions", "clusters"}
ALL = {"graph", "analysis", "pair", *FINDINGS, *ESTIMATES}
# For each field: another value, and the results that it changes.
CHANGES = {
    "source": (Simulated("block_model", 30), ALL),
    "flat": (True, ALL),
    "largest": (True, ALL),
    "weights": ("log", ALL),
    "start": ("regularised", ALL - {"graph", "pair"}),
    "d": (5, ALL - {"graph"}),
    "suggested": (Suggested(start="regularised"), ESTIMATES),
    "seed": (101, ALL - {"graph"}),
    "covariates": (("age",), {"analysis", *FINDINGS}),
    "k": (7, FINDINGS),
    "kinds": ((("block", "aside"),), FINDINGS),
    "fill": ("age", {"prediction"}),
    "labels": ("age", set()),  # it is an argument of the tables that use it
    "methods": (("eb", "mle"), set()),  # each has its own step
    "tuning": (Tuning(sums="landmarks"), ESTIMATES),
    "estimate": ("eb", ESTIMATES),
    "level": (0.5, {"regions"}),
    "calibrated": (False, {"regions"}),
    "clustering": (Clustering("gmm", 2), {"clusters"}),
    "edits": ((RemoveHubs(3),), {"effect"}),
    "against": (Movers(0.5), {"pair"}),
    "density": (True, {"pair"}),
    "ends": ((1, 0), {"pair"}),
    "ordered": (False, set()),  # it chooses between the steps of a series and of a population
    "repeats": ("patient", set()),  # see tests/pages/test_population.py
}


class NothingRead(Networks):
    split = None


def keys(recipe):
    steps = {
        "graph": recipe.graph,
        "analysis": recipe.analysis,
        "findings": recipe.findings,
        "prediction": recipe.prediction,
        "effect": recipe.effect_of_edits,
        "fit": recipe.fit(recipe.estimate),
        "regions": recipe.fit_with_regions(recipe.estimate),
        "clusters": recipe.clusters(recipe.estimate, recipe.clustering),
        "pair": NothingRead(recipe, Runner()).pair(*recipe.ends or ()),
    }
    return {name: step.key for name, step in steps.items()}


def changed(before, after):
    return {name for name, key in keys(before).items() if keys(after)[name] != key}


@pytest.fixture(scope="module", params=[0, 2, 4, 6])
def recipe(request):
    own = random_recipe(request.param)
    return replace(own, calibrated=True, density=False, against=Movers())


def test_every_field_is_listed_here():
    assert list(CHANGES) == [field.name for field in fields(Recipe)]


@pytest.mark.parametrize("name", CHANGES)
def test_a_field_changes_just_the_keys_of_what_depends_on_it(recipe, name):
    value, dependent = CHANGES[name]
    assert changed(recipe, replace(recipe, **{name: value})) == dependent


@pytest.mark.parametrize("name", sorted(CHANGES.keys() - {"source", "suggested", "edits"}))
def test_a_field_goes_into_the_settings(recipe, name):
    assert settings_of(replace(recipe, **{name: CHANGES[name][0]})) != settings_of(recipe)


def test_any_reading_option_or_file_changes_every_key(recipe):
    files = recipe.source.files
    others = [
        replace(files, vertices=None),
        replace(files, network=File(files.network.name, files.network.content + b"\n")),
        replace(files, vertices=File(files.vertices.name, files.vertices.content + b"\n")),
    ]
    for field in fields(ReadOptions):
        object.__setattr__(options := replace(files.options), field.name, "another value")
        others.append(replace(files, options=options))
    assert all(changed(recipe, replace(recipe, source=FromFiles(x))) == ALL for x in others)


def test_any_tuning_changes_the_key_of_some_estimate(recipe):
    def fits(tuning):
        return [replace(recipe, tuning=tuning).fit(x).key for x in ("ose", "msle", "bayes")]

    tuning = Tuning(prior="normal")
    for field in fields(Tuning):
        value = getattr(tuning, field.name)
        other = not value if isinstance(value, bool) else "another value"
        assert fits(replace(tuning, **{field.name: other})) != fits(tuning), field.name


def test_six_spans_are_not_spans_of_width_six():
    run, recipe = Runner(), random_recipe(0)
    spans, width = (Networks(replace(recipe, against=ByColumn("time", x)), run) for x in (6, 6.0))
    assert (len(spans.graphs), len(width.graphs)) == (4, 2)
    assert "bins=6.0" in to_script(width.recipe, run)
    assert len({key_of(x) for x in (1, 1.0, True, "1", (1,), None, "None")}) == 7


def test_an_owners_secret_is_in_every_key_and_in_no_script(recipe):
    private = replace(recipe, source=FromFiles(recipe.source.files, "secret"), against=None)
    assert all(key[1:] == ("secret",) for key in keys(replace(private, against=Movers())).values())
    assert "secret" not in to_script(private, Runner())


def test_a_step_refuses_what_its_key_could_not_tell_apart():
    with pytest.raises(TypeError, match="ndarray"):
        call("estimate", np.eye(3))
    with pytest.raises(TypeError, match="top of a module"):
        call("simulate", "block_model").then(lambda graph: graph)


def test_the_cost_counts_shared_work_once_and_known_work_not_at_all():
    run, recipe = Runner(), Recipe(Simulated("block_model", 50))
    costs, fits = recipe.costs(run), [recipe.fit("ose"), recipe.fit("msle")]
    own = [costs.fit("ose", {}), costs.fit("msle", {})]
    assert run.seconds_left(*fits) == pytest.approx(costs.embedding() + sum(own))
    run(fits[0])
    assert run.seconds_left(*fits) == pytest.approx(own[1])
