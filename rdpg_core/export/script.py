"""A short script against the public API that reproduces the findings and a fit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from rdpg_core.estimators.fit import Fit
from rdpg_core.graphs.edits import Edit


def call(function: str, *arguments: Any, **keywords: Any) -> str:
    """Source code for a call. Values are written by `repr`, so users' text stays text.

    >>> print(call("rd.read_graph", "it's.csv", header=True))
    rd.read_graph("it's.csv", header=True)
    """
    parts = [*map(repr, arguments), *(f"{name}={value!r}" for name, value in keywords.items())]
    return f"{function}({', '.join(parts)})"


def to_script(
    source: str,
    fit: Fit,
    clustering: dict[str, Any] | None = None,
    findings: str | None = None,
    edits: Sequence[Edit] = (),
) -> str:
    """
    Args:
        source, findings: expressions for the graph, and for its `analyse`.
        clustering: the arguments of `cluster`.
        edits: those of What if, after which the graph is fitted again.
    """

    def step(function: str, subject: str, **keywords: Any) -> str:
        return call(function, **keywords).replace("(", f"({subject}, ", 1)

    def estimate(graph: str) -> str:
        return step("rd.estimate", graph, d=fit.d, method=fit.method, seed=fit.seed, **fit.options)

    lines = ["import rdpg_core as rd", *["from rdpg_core.graphs import edits"] * bool(edits)]
    lines += ["", f"graph = {source}", ""]
    if findings:
        lines += [
            f"found = {findings.replace(f'({source},', '(graph,', 1)}",
            'print(*found.notes, sep="\\n")',
            "print(found.to_frame())  # cluster 0 is the dashboard's group 1",
            "print(found.missing_links())",
            "",
        ]
    lines += [f"fit = {estimate('graph')}"]
    if "calibration" in fit.details:
        lines += [f"fit = {step('rd.calibrate', 'fit', level=fit.details['level'], seed=fit.seed)}"]
    if clustering:
        lines += [f"clusters = {step('rd.cluster', 'fit', **clustering, seed=fit.seed)}"]
    lines += ["print(fit.to_frame())", ""]
    if edits:
        lines += ["edited = graph", *(f"edited = edits.{edit!r}.apply(edited)" for edit in edits)]
        lines += [f"refit = {estimate('edited')}", "print(refit.to_frame())", ""]
    return "\n".join(lines)
