"""The controls with which the pages about the estimates choose how to look at positions."""

from __future__ import annotations

from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from pages.ui.panels.drawing import key_to_sides
from pages.ui.setup import Setup
from pages.ui.state import computing, selection, settings
from pages.ui.widgets import controls
from pages.ui.widgets.text import escape
from rdpg_core.arrays import Floats
from rdpg_core.estimators.fit import Fit
from rdpg_core.figures.theme import most_vertices
from rdpg_core.figures.view import View, plane_of
from rdpg_core.graphs.graph import Graph

_BEST = "best"
_HINT = "The plane that shows the most keeps similar vertices together. It uses no labels."


def bar() -> Any:
    """The row of controls above a page's picture."""
    return st.container(horizontal=True, vertical_alignment="bottom")


def options() -> Any:
    """The popover in that row, for controls that few people change."""
    return st.popover("Options", icon=":material/tune:")


def receiving(graph: Graph) -> bool:
    """Whether to show a directed graph's vertices as receivers."""
    roles = {"sender": "Sender", "receiver": "Receiver"}
    hint = "A vertex has one position for the links that it sends, and one for those it receives."
    return graph.directed and controls.segments("role", "As a", roles, help=hint) == "receiver"


def subject(graph: Graph, row: int, receiving: bool) -> str:
    """Such as "vertex Ann as a sender", for the middle of a sentence in Markdown."""
    role = f" as a {'receiver' if receiving else 'sender'}" * graph.directed
    return f"vertex {escape(graph.display_names[row])}{role}"


@dataclass(frozen=True)
class Plane:
    """Which side of the positions a page shows.

    Attributes:
        axes: Two coordinates, from 0, or None for the plane that shows the most.
        receiving: Whether to show a directed graph's vertices as receivers.
    """

    axes: tuple[int, int] | None
    receiving: bool = False

    @classmethod
    def pick(cls, d: int, receiving: bool) -> Plane:
        if d <= 2:
            return cls((0, 1), receiving)
        numbers = [str(number) for number in range(1, d + 1)]
        offered = {_BEST: "The plane that shows the most"} | {k: f"Coordinate {k}" for k in numbers}
        default = "1" if "y" in settings.current().chosen else _BEST  # a link may give y alone
        if (
            x := controls.choice("x", "Look at", offered, default, resets=["y"], help=_HINT)
        ) == _BEST:
            return cls(None, receiving)
        y = controls.choice("y", "Against", {k: offered[k] for k in numbers if k != x})
        return cls((int(x) - 1, int(y) - 1), receiving)

    def positions(self, fit: Fit) -> Floats:
        return fit.in_positions if self.receiving else fit.positions

    def view(
        self,
        setup: Setup,
        positions: Floats,
        labels: pd.Series | None = None,
        is_truth: bool = False,
        **rest: Any,
    ) -> View:
        """The view that the figures take.

        The best plane is that of the initial embedding, and so is the same on every page. With
        `is_truth`, the positions are the true ones, and the plane is found from them instead.
        """
        return View.of(
            setup.graph,
            positions,
            labels,
            axes=self.axes or (0, 1),
            plane=None if self.axes else self._best(setup, positions if is_truth else None),
            selected=selection.rows(setup.graph).tolist(),
            **rest,
        )

    def _best(self, setup: Setup, truth: Floats | None) -> Floats:
        return computing.remembered(
            setup.key("plane", self.receiving, truth is None),
            lambda: plane_of(setup.graph, setup.d, setup.start, self.receiving, truth),
        )


def pick_plane(setup: Setup) -> Plane:
    """Draw the controls of the plane, for a page that has no other rarely used controls."""
    role = receiving(setup.graph)
    with options() if setup.d > 2 else nullcontext():
        return Plane.pick(setup.d, role)


def key_to(view: View, first: str = "") -> None:
    """A caption on what the picture's marks mean, and what it leaves out."""
    n, d = view.reference.shape
    sentences = {
        first: first,
        f"All {d} dimensions are projected on one plane, so points that look close may not be.": (
            view.plane is not None
        ),
        key_to_sides(view.side_names): view.sides is not None,
        f"The {('circles', 'squares')[view.shrinkage.argmax()]} are drawn "
        f"{view.shrinkage.max():.0f} times nearer the origin, to fit both in.": view.shrinkage.max()
        > 1,
        "Red rings mark the selection.": len(view.selected),
        f"A random {most_vertices(view.estimates):,} of the {n:,} vertices are drawn. Numbers use "
        "them all.": len(view.rows) < n,
    }
    if caption := " ".join(sentence for sentence, applies in sentences.items() if applies):
        st.caption(caption)
