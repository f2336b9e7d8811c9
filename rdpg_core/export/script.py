"""A short script against the public API that reproduces a fit."""

from __future__ import annotations

from typing import Any

from rdpg_core.estimators.fit import Fit


def call(function: str, *arguments: Any, **keywords: Any) -> str:
    """Source code for a call. Values are written by `repr`, so users' text stays text.

    >>> print(call("rd.read_graph", "it's.csv", header=True))
    rd.read_graph("it's.csv", header=True)
    """
    parts = [*map(repr, arguments), *(f"{name}={value!r}" for name, value in keywords.items())]
    return f"{function}({', '.join(parts)})"


def to_script(source: str, fit: Fit, clustering: dict[str, Any] | None = None) -> str:
    """`source` is an expression for the graph, and `clustering` the arguments of `cluster`."""

    def step(function: str, subject: str, **keywords: Any) -> str:
        return call(function, **keywords).replace("(", f"({subject}, ", 1)

    estimate = step(
        "rd.estimate", "graph", d=fit.d, method=fit.method, seed=fit.seed, **fit.options
    )
    lines = ["import rdpg_core as rd", "", f"graph = {source}", f"fit = {estimate}"]
    if "calibration" in fit.details:
        lines += [f"fit = {step('rd.calibrate', 'fit', level=fit.details['level'], seed=fit.seed)}"]
    if clustering:
        lines += [f"clusters = {step('rd.cluster', 'fit', **clustering, seed=fit.seed)}"]
    return "\n".join([*lines, "print(fit.to_frame())", ""])
