"""Compiling the kernels in parallel child processes, so that this process stays responsive.

If a process needs a kernel in the meantime, it waits for whichever process is compiling that kernel
or, if none has begun, compiles it itself. So the kernel that a visitor is waiting for comes first.
To compile everything ahead of time, run:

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

# The stages of `warmup`, in order. The ASE is first because the first figure needs it, and Bayes is
# next because it takes longest.
STAGES = ("ase", "bayes", "ose", "msle", "groups", "others", "mh", "sgd")
_MOST_PROCESSES = 4
_FINISHED = "finished"
_done = {stage: threading.Event() for stage in STAGES}


@cache
def start() -> threading.Thread:
    """Start compiling, once per process. The returned thread ends when compilation does."""
    thread = threading.Thread(target=_compile_all, name="precompile", daemon=True)
    thread.start()
    return thread


def wait_for(method: str, seconds: float = 0) -> bool:
    """Whether this method's kernels are ready, after waiting up to `seconds` for each stage."""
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
    # If a child process failed, its kernels are compiled when they are first called.
    for done in _done.values():
        done.set()


def _drive(waiting: Iterator[str]) -> None:
    """Start one child process, and send it stages one at a time until none is left."""
    # The package may be a checkout that is not installed, so its folder is put on the path just
    # long enough to import it. -P keeps the current folder off the path, since a user's `random.py`
    # there would hide Python's own.
    root = str(Path(__file__).parents[2])
    code = (
        f"import sys; sys.path.insert(0, {root!r}); import rdpg_core; del sys.path[0]; "
        f"import {__spec__.name} as child; child._work()"
    )
    pipes: dict[str, Any] = {"stdin": PIPE, "stdout": PIPE, "stderr": DEVNULL, "text": True}
    with suppress(OSError), Popen([sys.executable, "-P", "-c", code], **pipes) as child:
        assert child.stdout is not None
        if child.stdout.readline().strip() != "ready":
            return
        for stage in waiting:
            print(stage, file=child.stdin, flush=True)
            if not child.stdout.readline():
                return
            _done[stage].set()
        if all(done.is_set() for done in _done.values()):
            print(_FINISHED, file=child.stdin, flush=True)


def _work() -> None:
    """Run in the child process: compile each stage that is named on standard input.

    The operating system closes that pipe when the dashboard ends, even if it is killed. This thread
    only reads the pipe and leaves compiling to others, so that it can end the process at once, even
    in the middle of a stage.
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
    # Exit, or the dashboard would wait for ever. It will meet the same error when it calls the
    # kernel.
    except BaseException:
        os._exit(1)


if __name__ == "__main__":
    start().join()
