"""Running a study's replicates in this process, on all cores, or on a Dask cluster."""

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
    """Run replicates until each tally has `total`, yielding each one after it is added.

    Several tallies advance in turn. The caller may stop iterating at any point, and finished
    replicates are kept. `jobs` is joblib's `n_jobs`: 1 works in this process with threaded kernels,
    and −1 uses all workers.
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
    if os.getppid() == caller:  # true for joblib's local workers, but not for a cluster's
        _end_with(caller)
    return run_replicate(study, number)


@cache
def _end_with(parent: int) -> None:
    """Make this worker exit when its parent does, which joblib does not if the parent is killed.

    An orphaned process is given another parent, so it is enough to watch the parent's id.
    """

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(_WATCH_SECONDS)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def dask_cluster(address: str) -> Iterator[None]:
    """Within this context, `extend(..., jobs=-1)` runs on the Dask scheduler at this address."""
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
