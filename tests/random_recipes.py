"""Seeded random recipes, of each kind of graph and each way to compare networks."""

from dataclasses import replace
from io import BytesIO
from random import Random

import pandas as pd

import rdpg_core as rd
from rdpg_core.graphs.edits import Perturb, RemoveHubs
from rdpg_core.readers import ReadOptions
from rdpg_core.readers.files import File, Files
from rdpg_core.recipe.against import ByColumn, LaterFiles, Movers, Sheets
from rdpg_core.recipe.recipe import Clustering, Recipe
from rdpg_core.recipe.sources import FromFiles
from rdpg_core.recipe.tuning import Tuning
from tests.simulated_kinds import KINDS

MODELS = {"undirected": ("block_model", {}), **KINDS}
WAYS = ("spans", "width", "files", "simulation", "sheets")
_N, _SNAPSHOTS = 40, 4


def random_recipe(seed):
    """Consecutive seeds go through every kind and way. Even ones suit every command's flags."""
    rng = Random(seed)
    kind, way = list(MODELS)[seed % len(MODELS)], WAYS[seed % len(WAYS)]
    scenario, parameters = MODELS[kind]
    model = rd.simulate(scenario, _N, seed=seed, **parameters)
    source, against = _files(model, way, rng)
    method = rng.choice(["ase", "ose", "msle", "bayes"])
    recipe = Recipe(
        source,
        weights="raw" if model.weighted else None,
        d=rng.choice([None, 2, 3]),
        seed=rng.randrange(100),
        covariates=("block",) if seed % 3 == 2 else (),
        k=rng.choice([None, 3, 4]),
        fill="block",
        labels=rng.choice([None, "block"]),
        methods=(method,),
        tuning=Tuning(sums=rng.choice(["auto", "exact"])),
        estimate=method,
        clustering=Clustering("kmeans", 2),
        edits=tuple(rng.sample([Perturb("drop", 0.1, seed), RemoveHubs(1)], rng.randrange(3))),
        against=against,
        density=rng.random() < 0.5,
    )
    if seed % 2 == 0:
        return recipe
    flat = not model.is_simple and rng.random() < 0.3
    return replace(
        recipe,
        flat=flat,
        largest=way == "simulation",
        weights=rng.choice([None, "log", "binary"]) if model.weighted and not flat else None,
        start=rng.choice([None, "ase", "regularised"]),
        kinds=rng.choice([(), (("block", "category"),)]),
        tuning=replace(recipe.tuning, guard=False, prior="normal", radius=rng.choice([None, 2.0])),
        level=rng.choice([0.9, 0.95]),
        ends=None if way in ("sheets", "simulation") else (0, 2),
    )


def _files(model, way, rng):
    graphs = rd.simulate_change(model, 0.2, rng.randrange(100), snapshots=_SNAPSHOTS).graphs
    tables = [_edge_list(graph) for graph in graphs]
    people = model.attributes[["block"]].assign(id=[f"v{name}" for name in model.names])
    vertices = _csv("people.csv", people[["id", "block"]])
    weighted = model.weighted or None  # no flag says False, which would not count repeats either
    options = ReadOptions(directed=model.directed, weighted=weighted, two_mode=model.two_mode)

    def source(network):
        return FromFiles(Files(network, vertices, options))

    if way in ("spans", "width"):
        timed = pd.concat(table.assign(time=1 + 3 * t) for t, table in enumerate(tables))
        return source(_csv("links.csv", timed)), ByColumn("time", 3 if way == "spans" else 3.0)
    if way == "sheets":
        with pd.ExcelWriter(book := BytesIO()) as writer:
            for name, table in zip("abc", tables, strict=False):
                table.to_excel(writer, sheet_name=name, index=False)
        return source(File("links.xlsx", book.getvalue())), Sheets(("a", "c"))
    if way == "simulation":
        return source(_csv("links.csv", tables[0])), Movers(0.1, 2, from_fit=True)
    first, *later = (_csv(f"links {t}.csv", table) for t, table in enumerate(tables[:3]))
    titles = tuple(file.name for file in (first, *later))
    return source(first), LaterFiles(
        tuple(FromFiles(Files(x, None, options)) for x in later), titles
    )


def _edge_list(graph):
    sources, targets, weights = graph.weighted_edges()
    table = pd.DataFrame({"source": sources, "target": targets}).map("v{}".format)
    return table.assign(weight=weights.round(3)) if graph.weighted else table


def _csv(name, table):
    return File(name, table.to_csv(index=False).encode())
