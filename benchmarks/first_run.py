"""The wait after an install, when no kernel is compiled. Times include Python's imports."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile

from benchmarks.measuring import print_targets, seconds

_GRAPH = "import rdpg_core as rd; graph = rd.simulate('degree_corrected', 2500, 0.05)"
_FIRST = {
    "The first MSLE, seconds": (f"{_GRAPH}; rd.estimate(graph)", "≤ 10"),
    "The first `analyse`": (f"{_GRAPH}; rd.analyse(graph)", "≤ 15"),
    "Every kernel": ("from rdpg_core.estimators.warmup import warm_up; warm_up()", ""),
}


def uncompiled(code: str) -> float:
    with tempfile.TemporaryDirectory() as empty:
        env = os.environ | {"NUMBA_CACHE_DIR": empty}
        return seconds(lambda: subprocess.run([sys.executable, "-c", code], env=env, check=True), 1)


def main() -> None:
    print_targets((what, uncompiled(code), target) for what, (code, target) in _FIRST.items())
