"""Converting a recipe to the settings in a page's address, which a saved workspace also uses."""

from __future__ import annotations

import json
from dataclasses import fields
from typing import Any

from rdpg_core.errors import InputError
from rdpg_core.recipe.recipe import Recipe
from rdpg_core.recipe.sources import Simulated

# An explicit value of the setting `labels`, since omitting it selects the likeliest column.
NO_LABELS = "(none)"


def settings_of(recipe: Recipe) -> dict[str, str]:
    """The settings from which the dashboard builds this recipe, given its files and edits.

    The dashboard uses one k for both the findings and the clusters. If the recipe has two, the
    findings' k is kept.

    Raises:
        InputError: if a simulated source has another seed than the recipe.

    >>> from rdpg_core.recipe.sources import Example
    >>> settings_of(Recipe(Example("karate"), flat=True, d=3, labels="club"))
    {'flat': '1', 'd': '3', 'graph': 'karate', 'labels': 'club', 'methods': 'msle', 'compared': '0'}
    """
    if isinstance(recipe.source, Simulated) and recipe.source.seed != recipe.seed:
        raise InputError(
            "The dashboard has only one seed. Give the simulation and the recipe the same seed."
        )
    # A field goes under its own name, unless it is listed here.
    special: dict[str, dict[str, Any]] = {
        "source": recipe.source.settings,
        "suggested": {},  # the dashboard suggests them again
        # A column's name may hold a comma, so these are JSON.
        "covariates": {"covariates": json.dumps(recipe.covariates)} if recipe.covariates else {},
        "kinds": {"kinds": json.dumps(dict(recipe.kinds))} if recipe.kinds else {},
        "labels": {"labels": NO_LABELS if recipe.labels is None else recipe.labels},
        "methods": {"methods": recipe.methods},  # the dashboard's default is all of them
        "tuning": _not_at_defaults(recipe.tuning),
        "clustering": {"clusterer": recipe.clustering.clusterer} if recipe.clustering else {},
        "edits": {},  # a workspace stores them separately, and an address never has them
        "against": {"compared": recipe.against is not None}
        | (recipe.against.settings(recipe) if recipe.against else {}),
        "ends": _ends(*recipe.ends) if recipe.ends else {},
    }
    settings = {k: v for k, v in _not_at_defaults(recipe).items() if k not in special}
    for more in special.values():
        settings |= more
    return {name: as_text(value) for name, value in settings.items() if value is not None}


def as_text(value: object) -> str:
    """A setting as an address shows it.

    >>> as_text(True), as_text(["ase", "msle"]), as_text([[0.8, 0.2], [0.2, 0.6]])
    ('1', 'ase,msle', '0.8,0.2_0.2,0.6')
    """
    if isinstance(value, list | tuple):
        nested = any(isinstance(part, list | tuple) for part in value)
        return ("_" if nested else ",").join(map(as_text, value))
    return str(int(value) if isinstance(value, bool) else value)


def _not_at_defaults(value: Any) -> dict[str, Any]:
    own = {field.name: (getattr(value, field.name), field.default) for field in fields(value)}
    return {name: given for name, (given, default) in own.items() if given != default}


def _ends(first: int, second: int) -> dict[str, Any]:
    return {"compare": "pair", "from": first + 1, "to": second + 1}
