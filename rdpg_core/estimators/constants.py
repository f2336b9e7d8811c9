"""The two guards that keep every likelihood finite and concave, and one limit of size."""

from typing import Final

TAU: Final = 0.01
"""Below this, log(u) continues as its second-order Taylor polynomial."""

FLOOR_SHARE: Final = 0.05
"""An estimated probability in a denominator is at least this share of the graph's density."""

MAX_JOINT_UNKNOWNS: Final = 600
"""Of the joint MLE, n × d: each of its Newton steps factors a dense matrix of this size."""
