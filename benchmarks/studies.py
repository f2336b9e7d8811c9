"""The paper's latent-curve study, at its full size."""

from __future__ import annotations

import time

import psutil

from benchmarks.measuring import one_pass, print_targets
from rdpg_core.studies.paper import EXPERIMENTS
from rdpg_core.studies.runner import extend
from rdpg_core.studies.tally import Tally


def resident_mib(process: psutil.Process) -> float:
    """Of a process and its workers."""
    return sum(p.memory_info().rss for p in (process, *process.children(recursive=True))) / 2**20


def main() -> None:
    tally, memory, unit = Tally(EXPERIMENTS["latent-curve"].study), {}, one_pass()
    started = time.perf_counter()
    for _ in extend([tally], 1000, jobs=-1):
        if tally.done in (100, 1000):
            memory[tally.done] = resident_mib(psutil.Process())
    elapsed = time.perf_counter() - started
    print_targets(
        [
            ("1000 replicates, n = 1000, four estimates: passes", elapsed / unit, "≤ 5000"),
            (
                "Memory after 1000 replicates over that after 100",
                memory[1000] / memory[100],
                "flat",
            ),
        ]
    )
