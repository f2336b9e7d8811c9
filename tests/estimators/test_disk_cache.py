import os
import subprocess
import sys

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
