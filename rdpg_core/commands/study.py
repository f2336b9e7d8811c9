"""The command `rdpg study`, which runs one of the paper's studies and writes its tables as CSV."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import TypeVar

import pandas as pd
from tqdm import tqdm

from rdpg_core.errors import InputError, check_choice, check_integer, check_seed
from rdpg_core.estimators.warmup import announce_compilation, warm_up
from rdpg_core.export.tables import to_csv
from rdpg_core.studies import summaries
from rdpg_core.studies.design import variants
from rdpg_core.studies.networks import NETWORK_STUDIES
from rdpg_core.studies.paper import EXPERIMENTS, beside_the_paper
from rdpg_core.studies.runner import dask_cluster, extend
from rdpg_core.studies.tally import Tally

Item = TypeVar("Item")
_SEEDS = 10  # the default number of seeds for a study of real networks
_TABLES = ("summary", "paper", "t-tests", "coverage", "replicates")
_FOR_SIMULATIONS = ("n", "rho", "methods", "calibrate", "fixed_positions", "scheduler")


def study(arguments: Namespace) -> None:
    """List the studies, or run the named one and write its tables to `arguments.output`."""
    titles = {name: entry.title for name, entry in EXPERIMENTS.items()}
    titles |= {name: entry.title for name, entry in NETWORK_STUDIES.items()}
    if arguments.name == "list":
        print(*(f"{name:24}{title}" for name, title in titles.items()), sep="\n")
        return
    name = check_choice("The study", arguments.name.replace("_", "-"), titles)
    if arguments.replicates is not None:
        check_integer("--replicates", arguments.replicates, 2 if name in EXPERIMENTS else 1)
    if arguments.jobs != -1:
        check_integer("--jobs", arguments.jobs, 1)
    arguments.output.mkdir(parents=True, exist_ok=True)
    announce_compilation()
    warm_up()  # compile the kernels here once, rather than in every worker
    _write((_simulation if name in EXPERIMENTS else _network)(name, arguments), arguments.output)


def _simulation(name: str, arguments: Namespace) -> dict[str, pd.DataFrame]:
    """Run one of the paper's simulations at each n and ρ, and return its tables by name."""
    experiment = EXPERIMENTS[name]
    base = replace(
        experiment.study,
        variants=variants(arguments.methods) if arguments.methods else experiment.study.variants,
        seed=arguments.seed,
        calibrated=arguments.calibrate,
        fixed_positions=arguments.fixed_positions,
    )
    settings = list(product(arguments.n or [base.n], arguments.rho or [base.rho]))
    tallies = [Tally(replace(base, n=n, rho=rho)) for n, rho in settings]
    total = arguments.replicates or experiment.full
    with dask_cluster(arguments.scheduler) if arguments.scheduler else nullcontext():
        replicates = extend(tallies, total, arguments.jobs)
        for replicate in _until_stopped(replicates, total * len(tallies), "replicate"):
            if replicate.failure:
                tqdm.write(f"Replicate {replicate.number} failed: {replicate.failure}", sys.stderr)

    tables = {"summary": summaries.sweep(tallies)}
    if len(tallies) == 1:
        if settings == [(base.n, base.rho)]:
            tables["paper"] = beside_the_paper(experiment, tallies[0])
        tables["t-tests"] = summaries.t_tests(tallies[0])
        tables["coverage"] = summaries.vertex_coverage(tallies[0]).reset_index()
        tables["replicates"] = tallies[0].replicates()
    return tables


def _network(name: str, arguments: Namespace) -> dict[str, pd.DataFrame]:
    for flag in _FOR_SIMULATIONS:
        if getattr(arguments, flag):
            raise InputError(f"--{flag.replace('_', '-')} is for simulations. Leave it out here.")
    chosen, first = NETWORK_STUDIES[name], check_seed(arguments.seed)
    seeds = range(first, first + (arguments.replicates or (_SEEDS if chosen.random else 1)))
    rows = (row for seed in seeds for row in chosen.run(seed))
    if not (done := list(_until_stopped(rows, chosen.rows * len(seeds), "row"))):
        raise KeyboardInterrupt
    return {"summary": chosen.table(done)}


def _until_stopped(items: Iterable[Item], total: int, unit: str) -> Iterator[Item]:
    """Yield the items with a progress bar. Ctrl-C ends them early, so finished work is saved."""
    try:
        yield from tqdm(items, total=total, unit=unit, mininterval=0.5)
    except KeyboardInterrupt:
        print("Stopped. Writing what is done.", file=sys.stderr)


def _write(tables: dict[str, pd.DataFrame], folder: Path) -> None:
    unwritten = (folder / f"{name}.csv" for name in _TABLES if name not in tables)
    # Remove an earlier study's tables. If there is no summary.csv, no study was written here, so
    # files with these names belong to the user and are left alone.
    stale = [path for path in unwritten if path.is_file() and (folder / "summary.csv").exists()]
    for path in stale:
        path.unlink()
    if stale:
        print(f"Removed an earlier study's {', '.join(x.name for x in stale)}", file=sys.stderr)
    for name, table in tables.items():
        (folder / f"{name}.csv").write_bytes(to_csv(table))
        if name in ("summary", "paper"):
            text = table.to_string(index=False, na_rep="", float_format="{:.4g}".format)
            print(text, end="\n\n")
    print(f"Wrote {', '.join(f'{name}.csv' for name in tables)} to {folder}", file=sys.stderr)
