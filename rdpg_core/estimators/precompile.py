"""Compiling the kernels in other processes, side by side, so that this one stays responsive.

A process that needs a kernel meanwhile waits for whoever is compiling it or, if nobody has begun,
compiles it itself. So what a visitor is waiting for comes first.

    python -m rdpg_core.estimators.precompile
"""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from subprocess import DEVNULL, PIPE, Popen
from typing import Any

from rdpg_core.estimators.fingerprint import is_marked
from rdpg_core.parallel import thread_count

# The stages of `warmup`. The first figure needs the ASE, and Bayes takes longest.
STAGES = ("ase", "bayes", "ose", "msle", "groups", "others", "mh", "sgd")
_MOST_PROCESSES = 4
_FINISHED = "finished"
_done = {stage: threading.Event() for stage in STAGES}


@cache
def start() -> threading.Thread:
    """Once per process. The thread ends when nothing more will be compiled."""
    thread = threading.Thread(target=_compile_all, name="precompile", daemon=True)
    thread.start()
    return thread


def wait_for(method: str, seconds: float = 0) -> bool:
    """Whether this estimate can run without a wait for kernels, after waiting so long at most."""
    if not start.cache_info().currsize:
        return True
    needed = {"ase": 1, "ose": 2, "msle": 3, "mle": 3}.get(method, 4)
    return all(_done[stage].wait(seconds) for stage in ("ase", "ose", "msle", "bayes")[:needed])


def _compile_all() -> None:
    waiting = iter(STAGES)
    number = 0 if is_marked() else min(thread_count(), _MOST_PROCESSES)
    threads = [threading.Thread(target=_drive, args=[waiting], daemon=True) for _ in range(number)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    for done in _done.values():  # what a failed process left is compiled where it is needed
        done.set()


def _drive(waiting: Iterator[str]) -> None:
    """Give one process a stage at a time."""
    # A checkout need not be installed, so its folder is on the path while the package is found.
    # -P keeps the current folder off it, where a user's `random.py` would hide Python's own.
    root = str(Path(__file__).parents[2])
    code = (
        f"import sys; sys.path.insert(0, {root!r}); import rdpg_core; del sys.path[0]; "
        f"import {__spec__.name} as it; it._work()"
    )
    pipes: dict[str, Any] = {"stdin": PIPE, "stdout": PIPE, "stderr": DEVNULL, "text": True}
    with suppress(OSError), Popen([sys.executable, "-P", "-c", code], **pipes) as it:
        assert it.stdout is not None
        if it.stdout.readline().strip() != "ready":
            return
        for stage in waiting:
            print(stage, file=it.stdin, flush=True)
            if not it.stdout.readline():
                return
            _done[stage].set()
        if all(done.is_set() for done in _done.values()):
            print(_FINISHED, file=it.stdin, flush=True)


def _work() -> None:
    """In the other process: compile each stage that is named on standard input.

    The system closes that pipe when the dashboard ends, even if it is killed. So this thread only
    reads, and can end the process in the middle of a stage.
    """
    from rdpg_core.estimators.kernels.disk_cache import finished_mark, saving

    if (mark := finished_mark()) is None or mark.exists():
        return
    print("ready", flush=True)
    for stage in map(str.strip, sys.stdin):
        if stage == _FINISHED:
            mark.touch()
        else:
            if stage not in STAGES[:2] and hasattr(os, "nice"):
                os.nice(5)  # the dashboard comes before the later stages
            threading.Thread(target=_compile_stage, args=[stage], daemon=True).start()
    with saving:
        os._exit(0)


def _compile_stage(stage: str) -> None:
    try:
        from rdpg_core.estimators import warmup

        warmup.STAGES[stage]()
        print(stage, flush=True)
    except BaseException:  # The dashboard would wait for ever. It will meet the error itself.
        os._exit(1)


if __name__ == "__main__":
    start().join()
