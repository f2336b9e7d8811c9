"""Compiling the kernels ahead of need, and saying so."""

from __future__ import annotations

import sys
from functools import cache

import numpy as np
from numba.core import event

from rdpg_core.estimators.kernels.merging import merge
from rdpg_core.estimators.methods import estimate
from rdpg_core.graphs.scenarios import simulate

COMPILING = "Compiling the numerical kernels. This happens once, and takes some seconds."


def warm_up() -> None:
    """Compile the estimators' kernels, or load them from disk: first those that most fits need."""
    graph = simulate("block_model", n=800)  # enough for landmarks, and for the threaded product
    estimate(graph, method="msle", exact=False)
    graph = simulate("degree_corrected", n=50)  # on which the floor binds
    estimate(graph, method="bayes")
    estimate(graph, method="bayes", sampler="mh", burn_in=0, draws=4)
    estimate(graph, method="msle", solver="sgd", max_epochs=1)
    merge(np.eye(3), 1.0, 1, np.arange(3))


@cache
def announce_compilation() -> None:
    """From now on, say on standard error if a kernel is not in the disk cache."""
    event.register("numba:compile", _Announcer())


class _Announcer(event.Listener):
    announced = False

    def on_start(self, event: event.Event) -> None:
        if not self.announced:
            self.announced = True
            print(COMPILING, file=sys.stderr)

    def on_end(self, event: event.Event) -> None:
        """Nothing more to say."""
