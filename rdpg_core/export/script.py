"""Writing a recipe as a short Python script that uses the public API."""

from __future__ import annotations

from typing import Any

from rdpg_core.export.comparison import described_attributes
from rdpg_core.recipe.networks import Networks
from rdpg_core.recipe.recipe import Recipe
from rdpg_core.recipe.steps import Key, Runner, Step


class _Script:
    """A script being written. Once a step is assigned to a variable, later lines use that."""

    def __init__(self, *lines: str) -> None:
        self.lines = list(lines)
        self._variables: dict[Key, str] = {}

    def assign(self, variable: str, step: Step[Any]) -> None:
        self.lines.append(f"{variable} = {step.code(self._variables)}")
        self._variables = {key: name for key, name in self._variables.items() if name != variable}
        self._variables[step.key] = variable

    def add(self, *lines: str) -> None:
        self.lines += lines


def to_script(recipe: Recipe, run: Runner, with_findings: bool = True) -> str:
    """Return a Python script that makes the same calls as the recipe's steps.

    Args:
        recipe: what to repeat.
        run: reads any networks to compare, since their number decides how they are compared.
        with_findings: False for a graph that `rd.analyse` refuses.

    >>> from rdpg_core.recipe.sources import Example
    >>> print(to_script(Recipe(Example("karate"), d=3), Runner(), with_findings=False))
    import rdpg_core as rd
    <BLANKLINE>
    graph = rd.load_example('karate')
    <BLANKLINE>
    fit = rd.estimate(graph, d=3, method='msle', seed=0, start='ase')
    print(fit.to_frame())
    <BLANKLINE>
    """
    script = _Script("import rdpg_core as rd")
    if recipe.edits:
        script.add("from rdpg_core.graphs import edits")
    script.add("")
    if recipe.unscaled.key != recipe.graph.key:
        script.assign("unscaled", recipe.unscaled)
    script.assign("graph", recipe.graph)
    script.add("")
    if with_findings:
        _add_findings(script, recipe)
    _add_estimate(script, recipe)
    if recipe.edits:
        for edited in recipe.graphs_after_edits[1:]:
            script.assign("edited", edited)
        script.assign("refit", recipe.fit(recipe.estimate, edited))
        script.add("print(refit.to_frame())", "")
    if recipe.against:
        _add_comparison(script, Networks(recipe, run))
    return "\n".join(script.lines)


def _add_findings(script: _Script, recipe: Recipe) -> None:
    script.assign("found", recipe.findings)
    script.add(
        'print(*found.notes, sep="\\n")',
        "print(found.to_frame())  # cluster 0 is the dashboard's group 1",
        "print(found.missing_links())",
    )
    if recipe.fill is not None:
        script.add("print(found.group_names)", "print(found.homophily())")
        script.add(f"print(found.predict({recipe.fill!r}))")
    script.add("")


def _add_estimate(script: _Script, recipe: Recipe) -> None:
    script.assign("fit", recipe.fit(recipe.estimate))
    if recipe.clustering:
        script.assign("clusters", recipe.clusters(recipe.estimate, recipe.clustering))
    if recipe.calibrated:
        script.assign("fit", recipe.fit_with_regions(recipe.estimate))
    script.add("print(fit.to_frame())", "")


def _add_population(script: _Script, networks: Networks) -> None:
    script.assign("networks", networks.as_read)
    script.assign("many", networks.population)
    script.add('print(many.sentence, many.effects, many.to_frame(), sep="\\n")')
    for name in described_attributes(networks.run(networks.population)):
        script.add(f"print(many.vertices({name!r}))")
    script.add("")


def _add_comparison(script: _Script, networks: Networks) -> None:
    is_population = networks.is_population
    if is_population:
        _add_population(script, networks)
        if not networks.recipe.ends:
            return
    if not (is_population and networks.as_read.key == networks.step.key):
        script.assign("networks", networks.step)
    if len(networks.graphs) > 2 and not is_population:
        script.assign("series", networks.series)
        script.add('print(series.sentence, series.periods, series.steps, sep="\\n")')
    ends = networks.recipe.ends or networks.clearest_pair()
    if networks.split:
        script.assign("pair", networks.two(*ends))
    script.assign("change", networks.pair(*ends))
    script.add('print(change.sentence, change.movers, sep="\\n")', "")
