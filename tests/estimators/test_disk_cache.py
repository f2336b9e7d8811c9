import os
import shutil
import subprocess
import sys

import pytest

from rdpg_core.estimators import precompile, warmup
from rdpg_core.estimators.kernels import disk_cache
from tests.conftest import ROOT

FIT = """
import hashlib
import rdpg_core as rd
from rdpg_core.estimators.warmup import announce_compilation

announce_compilation()
print(hashlib.sha256(rd.estimate(rd.simulate("rank_two")).positions).hexdigest())
"""


def test_kernels_compile_once_and_give_the_same_bits_from_disk(tmp_path):
    settings = {"env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}, "text": True, "check": True}
    first, second = (
        subprocess.run([sys.executable, "-c", FIT], capture_output=True, **settings)
        for _ in range(2)
    )
    assert first.stderr.count("Compiling") == 1
    assert "Compiling" not in second.stderr
    assert first.stdout == second.stdout


@pytest.fixture
def installed(tmp_path):
    """A copy of the package with one kernel, which calls another that uses a constant."""
    package = tmp_path / "rdpg_core"
    shutil.copytree(ROOT / "rdpg_core", package, ignore=shutil.ignore_patterns("__pycache__"))
    opening = "from rdpg_core.estimators.kernels import kernel\nfrom rdpg_core.estimators"
    sources = {
        "constants.py": "VALUE = 1\n",
        "kernels/inner.py": f"{opening}.constants import VALUE\nget = kernel(lambda: VALUE + 10)\n",
        "kernels/outer.py": f"{opening}.kernels.inner import get\nrun = kernel(lambda: get())\n",
    }
    for name, text in sources.items():
        (package / "estimators" / name).write_text(text)
    return package / "estimators"


def run_kernel(estimators, first="", **variables):
    code = f"{first}\nfrom rdpg_core.estimators.kernels.outer import run; print(run())"
    environment = os.environ | {"NUMBA_CACHE_DIR": "", "PYTHONPATH": ""} | variables
    settings = {"cwd": estimators.parents[1], "env": environment, "text": True, "check": True}
    return subprocess.run([sys.executable, "-B", "-c", code], capture_output=True, **settings)


def test_two_processes_compile_a_kernel_once_between_them(installed):
    code = "from rdpg_core.estimators.kernels.outer import run; run(); print(*run.stats.cache_hits)"
    settings = {
        "cwd": installed.parents[1],
        "env": os.environ | {"NUMBA_CACHE_DIR": "", "PYTHONPATH": ""},
    }
    both = [
        subprocess.Popen([sys.executable, "-B", "-c", code], stdout=subprocess.PIPE, **settings)
        for _ in range(2)
    ]
    assert sorted(process.communicate()[0].strip() for process in both) == [b"", b"()"]


def test_the_stages_leave_nothing_for_a_fit_to_compile():
    assert tuple(warmup.STAGES) == precompile.STAGES
    code = """
import rdpg_core as rd
from rdpg_core.estimators import warmup
from rdpg_core.estimators.kernels import importance, newton, pairs
warmup.warm_up()
graph = rd.simulate("five_blocks", 100)
rd.estimate(graph, method="bayes"), rd.compare(graph, rd.simulate("five_blocks", 100, seed=1))
print(*(len(x.signatures) for x in (importance.integrate, newton.maximise, pairs.weigh_pairs)))
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "1 1 1\n"


def test_a_changed_constant_or_callee_reaches_a_cached_kernel(installed):
    assert run_kernel(installed).stdout == "11\n"
    assert list(installed.glob("kernels/__pycache__/outer*.nbc"))
    (installed / "constants.py").write_text("VALUE = 2\n")
    assert run_kernel(installed).stdout == "12\n"
    inner = installed / "kernels" / "inner.py"
    inner.write_text(inner.read_text().replace("10", "20"))
    assert run_kernel(installed).stdout == "22\n"


@pytest.mark.parametrize(
    ("removal", "is_cached"),
    [
        ("del caching.IndexDataCacheFile", False),  # without which Numba's own cache fails too
        ("del caching.FunctionCache", True),
    ],
)
def test_without_a_private_name_kernels_run_warn_once_and_stay_fresh(installed, removal, is_cached):
    # ccallback is loaded first, since Numba would have changed its own imports with the name.
    first = f"from numba.core import caching, ccallback; {removal}"
    done = run_kernel(installed, first)
    assert done.stdout == "11\n"
    assert done.stderr.count("has changed") == 1
    assert bool(list(installed.glob("kernels/__pycache__/outer*.nbc"))) == is_cached
    if is_cached:
        (installed / "constants.py").write_text("VALUE = 2\n")
        assert run_kernel(installed, first).stdout == "12\n"


def test_without_numbas_events_there_is_a_warning_and_no_error(monkeypatch, caplog):
    monkeypatch.delattr("numba.core.event.register")
    disk_cache.when_compiling(print)
    assert "no notice" in caplog.text


def test_the_finished_mark_is_found_without_numba(installed, tmp_path):
    mark = "from rdpg_core.estimators.kernels.disk_cache import finished_mark as f; f().touch()"
    look = "from rdpg_core.estimators.fingerprint import is_marked; print(is_marked())"
    for folder in ("", str(tmp_path / "kernels")):
        done = run_kernel(installed, f"{look}; {mark}; {look}; exit()", NUMBA_CACHE_DIR=folder)
        assert done.stdout.split() == ["False", "True"]


def test_without_a_writable_folder_kernels_run_and_say_so_once(installed):
    # Not even root can make a folder where a file is.
    blocked = installed / "kernels" / "__pycache__"
    blocked.touch()
    done = run_kernel(installed, HOME=str(blocked), XDG_CACHE_HOME=str(blocked))
    assert done.stdout == "11\n"
    assert done.stderr.count("NUMBA_CACHE_DIR") == 1
