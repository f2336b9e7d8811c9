"""Constants that the kernels and their callers share.

Numba compiles their values into the kernels, so any edit to this file recompiles every kernel.
"""

from typing import Final

TAU: Final = 0.01
"""τ. Below it, log(u) is replaced by its second-order Taylor polynomial at τ, written logτ."""

MAX_JOINT_UNKNOWNS: Final = 600
"""The largest n × d for the joint MLE, each of whose steps factors a dense matrix that size."""
