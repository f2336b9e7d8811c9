"""The guard that keeps every likelihood finite, and one limit of size."""

from typing import Final

TAU: Final = 0.01
"""Below this, log(u) continues as its second-order Taylor polynomial."""

MAX_JOINT_UNKNOWNS: Final = 600
"""Of the joint MLE, n × d: each of its Newton steps factors a dense matrix of this size."""
