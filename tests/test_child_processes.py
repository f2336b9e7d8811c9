"""Each kind of process that we start ignores the user's folder, and ends with its parent."""

import os
import subprocess
import sys
import time

import psutil
import pytest

from tests.conftest import ROOT

# Each parent prints a line once its children are at work, and then waits to be killed.
PRECOMPILER = """
from rdpg_core.estimators import precompile
def announce(stage, **where):
    print(stage, **where)
    print("at work", flush=True)
precompile.print = announce
precompile._drive(iter(["bayes"]))
"""
STUDY = """
import time
from dataclasses import replace
from rdpg_core.studies.design import variants
from rdpg_core.studies.paper import EXPERIMENTS
from rdpg_core.studies.runner import extend
from rdpg_core.studies.tally import Tally
study = replace(EXPERIMENTS["rank-two"].study, variants=variants(["ase"]), n=30)
for replicate in extend([Tally(study)], 20, jobs=2):
    pass
print("at work", flush=True)
time.sleep(60)
"""
PARSER = """
import subprocess, time
from rdpg_core.readers.containers import child_process
def run(command, **_):
    # The child waits for a file that never comes, as the test keeps its input open.
    subprocess.Popen(command)
    time.sleep(1)
    print("at work", flush=True)
    time.sleep(60)
subprocess.run = run
child_process.parse("spreadsheet", b"", "workbook")
"""


def is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize("code", [PRECOMPILER, STUDY, PARSER], ids=["kernels", "study", "parser"])
def test_children_ignore_the_folder_and_end_when_the_parent_is_killed(code, tmp_path):
    (tmp_path / "random.py").write_text("open('was run', 'w').close()\nraise SystemExit\n")
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    if code == PRECOMPILER:
        environment["NUMBA_CACHE_DIR"] = str(tmp_path / "kernels")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    # -P, since the `rdpg` script does not have the current folder on its path either.
    command = [sys.executable, "-P", "-c", code]
    with subprocess.Popen(command, cwd=tmp_path, env=environment, **pipes) as parent:
        said = parent.stdout.readline()
        children = psutil.Process(parent.pid).children()
        parent.kill()
        deadline = time.monotonic() + (3 if code == PRECOMPILER else 20)  # compiling takes longer
        while (left := list(filter(is_running, children))) and time.monotonic() < deadline:
            time.sleep(0.05)
        for child in left:
            child.kill()
    assert not (tmp_path / "was run").exists()
    assert (said, bool(children), left) == (b"at work\n", True, [])
