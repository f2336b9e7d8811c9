"""Positions before and after edits."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import plotly.graph_objects as go

from rdpg_core.analysis.change.what_if import Change
from rdpg_core.analysis.side_by_side import Cloud
from rdpg_core.estimators.methods import METHODS
from rdpg_core.figures import theme
from rdpg_core.figures.positions import View
from rdpg_core.figures.theme import ALERT, GROUP_COLOURS, NEUTRAL, line

MAX_ARROWS = 150
_NAMED = 6


def before_and_after(change: Change, axes: tuple[int, int], level: float) -> go.Figure:
    return moves(change, View(change.after.graph.display_names, change.positions, axes, level))


def moves(change: Change, view: View, receiving: bool = False) -> go.Figure:
    """Arrows lead from before to after, for the vertices that moved furthest. A few are named.

    The view's rows are those of the edited graph.
    """
    after, covariances, old = change.positions, change.covariances, change.before.positions
    if receiving and change.receiving:
        (after, covariances), old = change.receiving, change.before.in_positions
    before = after.copy()
    before[change.new_rows] = old[change.old_rows]
    furthest = np.argsort(-change.distances, kind="stable")[:MAX_ARROWS]
    arrows = change.new_rows[furthest[change.distances[furthest] > 0.1]]
    main = [*change.added, *arrows[:_NAMED]]
    view = replace(view, reference=before, main=main, sides=change.after.graph.sides)
    shown = np.setdiff1d(np.union1d(view.rows, arrows), change.added)
    moved = np.intersect1d(change.new_rows[change.moved], shown)

    paths = np.stack([view.points(before, arrows), view.points(after, arrows)], axis=1)
    heads = {
        "symbol": "arrow",
        "angleref": "previous",
        "size": np.tile([0, 8, 0], len(arrows)),
        "line": {"width": 0},
    }
    traces = [
        view.scatter(before, shown, "Before", NEUTRAL, opacity=0.6),
        view.scatter(after, shown, "After", METHODS[change.after.method].colour),
        line(
            *theme.pieces(paths),
            None,
            NEUTRAL,
            width=1,
            mode="lines+markers",
            marker=heads,
            hoverinfo="skip",
        ),
        view.scatter(after, moved, "Left its region", ALERT, opacity=1),
    ]
    if len(change.added):
        added = Cloud("New vertex", GROUP_COLOURS[5], after, covariances)
        traces.append(view.regions(added, change.added, 2.5))
        traces.append(
            view.scatter(
                added.positions, change.added, added.label, added.colour, size=15, symbol="star"
            )
        )
    return view.figure(traces + view.marks(after), 400)
