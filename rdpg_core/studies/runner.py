"""The one Monte Carlo runner: in this process, on all cores, or on a Dask cluster."""

from __future__ import annotations

import os
import threading
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import cache

from joblib import Parallel, delayed, parallel_config

from rdpg_core.errors import InputError, check_integer
from rdpg_core.studies.design import Study
from rdpg_core.studies.replicate import Replicate, run_replicate
from rdpg_core.studies.tally import Tally

_CONNECTION_SECONDS = 10
_WATCH_SECONDS = 0.5  # between a worker's checks that its parent is alive


def extend(tallies: Sequence[Tally], total: int, jobs: int = 1) -> Iterator[Replicate]:
    """Bring each tally up to `total` replicates, yielding after every one that is added.

    The tallies of a sweep take turns. Stop iterating at any point, and what is done is kept.
    `jobs` is joblib's: 1 works in this process, with threaded kernels, and −1 uses all workers.
    """
    check_integer("The number of replicates", total, 1)
    starts = [tally.done for tally in tallies]

    def wanted() -> Iterator[tuple[Tally, int]]:
        for number in range(min(starts), total):
            yield from (
                (t, number) for t, start in zip(tallies, starts, strict=True) if number >= start
            )

    calls = (delayed(_run)(tally.study, number, os.getpid()) for tally, number in wanted())
    with nullcontext() if jobs == 1 else _safe_path():
        results = Parallel(jobs, return_as="generator")(calls)
        try:
            for (tally, _), replicate in zip(wanted(), results, strict=True):
                tally.add(replicate)
                yield replicate
        finally:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # joblib warns of the tasks that stopping cancels
                results.close()


@contextmanager
def _safe_path() -> Iterator[None]:
    """Start workers as `python -P` would, so that a `random.py` in the user's folder is not run."""
    before = os.environ.get("PYTHONSAFEPATH")
    os.environ["PYTHONSAFEPATH"] = "1"
    try:
        yield
    finally:
        if before is None:
            os.environ.pop("PYTHONSAFEPATH", None)
        else:
            os.environ["PYTHONSAFEPATH"] = before


def _run(study: Study, number: int, caller: int) -> Replicate:
    if os.getppid() == caller:  # a worker that the caller started, and not a cluster's
        _end_with(caller)
    return run_replicate(study, number)


@cache
def _end_with(parent: int) -> None:
    """joblib's workers would outlive a parent that is killed. An orphan gets another parent."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(_WATCH_SECONDS)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def dask_cluster(address: str) -> Iterator[None]:
    """Inside this, `extend(..., jobs=-1)` runs on the cluster with this scheduler."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'A cluster needs the dask extra. In the checkout, run: pip install ".[dask]"'
        ) from None
    try:
        client = Client(address, timeout=_CONNECTION_SECONDS)
    except (OSError, ValueError):
        raise InputError(
            f"No Dask scheduler answered at {address!r}. Start one with `dask scheduler`, and "
            "give its address as tcp://HOST:PORT."
        ) from None
    with client, parallel_config(backend="dask"):
        yield
