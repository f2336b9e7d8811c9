"""Running a compiled file parser in a process of its own.

On some damaged files the spreadsheet, MATLAB and Parquet parsers abort instead of raising, which
would take every visitor's dashboard down with them.
"""

from __future__ import annotations

import os
import subprocess
import sys
from pathlib import Path

from rdpg_core.errors import InputError
from rdpg_core.readers.common.limits import LIMITS, check_limit

_SCRIPT = Path(__file__).with_name("child_script.py")
_SECONDS = 120
# Threads and Arrow's own allocator reserve memory that would count against the child's limit.
_SETTINGS = {
    "OPENBLAS_NUM_THREADS": "1",
    "ARROW_DEFAULT_MEMORY_POOL": "system",
    "RUST_BACKTRACE": "0",
}


def parse(parser: str, data: bytes, kind: str) -> bytes:
    """What the named function of `child_script` makes of a file."""
    limits = (str(LIMITS[what]) for what in ("unpacked bytes", "cells"))
    # -P keeps this folder's modules from hiding the standard library's.
    command = [sys.executable, "-P", str(_SCRIPT), parser, *limits, str(_SECONDS)]
    environment = os.environ | _SETTINGS
    try:
        done = subprocess.run(
            command, input=data, capture_output=True, timeout=_SECONDS, env=environment, check=False
        )
    except subprocess.TimeoutExpired:
        raise InputError(
            f"Reading this {kind} took over {_SECONDS} seconds. Export the network as CSV."
        ) from None
    if done.returncode == 0:
        return done.stdout
    detail = " ".join(done.stderr.decode(errors="replace").strip().split("\n")[-1].split())[:120]
    if detail in LIMITS:
        check_limit(detail, LIMITS[detail] + 1)
    cause = detail if done.returncode == 1 else "its parser gave up"
    raise InputError(
        f"Cannot read this {kind} ({cause}). It may be damaged, cut short or far too large: "
        "save it again, or export the network as CSV."
    )
