"""Notes that warn when an initial embedding, and so every estimate from it, is misleading."""

from __future__ import annotations

import numpy as np

from rdpg_core.estimators.starts.spectral import Embedding
from rdpg_core.graphs.graph import Graph
from rdpg_core.wording import count

# A component that holds less of the eigenvectors' sum of squares has only rounding error.
_UNSEEN = 1e-10
# An axis is localised if half of its sum of squares is on a few vertices: at most this number of
# them, and at most this share of all.
_FEW, _FEW_SHARE = 5, 0.02


def caveats(graph: Graph, embedding: Embedding) -> list[str]:
    """Return notes on isolated vertices, undescribed components, ties and localised axes."""
    found = _left_at_origin(graph, embedding), _tie(embedding), _localised(graph, embedding)
    notes = [note for note in found if note]
    if isolated := int((graph.degrees == 0).sum()):
        notes.insert(0, f"No edges inform the position of {count(isolated, 'isolated vertex')}.")
    return notes


def _left_at_origin(graph: Graph, embedding: Embedding) -> str | None:
    squares = np.einsum("ia,ia->i", embedding.vectors, embedding.vectors)
    if squares.min() > _UNSEEN:  # the usual case, which saves finding the components
        return None
    unseen = (np.bincount(graph.components, squares) < _UNSEEN)[graph.components]
    components = graph.components[unseen & (graph.degrees > 0)]
    if not len(components):
        return None
    return (
        f"No dimension describes {count(len(components), 'vertex')} in "
        f"{count(len(np.unique(components)), 'other component')}. They are left near the origin, "
        "and their small standard errors mean nothing. Fit each component on its own."
    )


def _tie(embedding: Embedding) -> str | None:
    if not embedding.tied:
        return None
    sizes = np.abs(embedding.eigenvalues)
    clear = int((sizes > sizes[-1] * (1 + 1e-6)).sum())
    return (
        f"d = {len(sizes)} cuts through tied eigenvalues, of size {sizes[-1]:.4g}: which of their "
        f"axes were kept is arbitrary. Choose {f'd = {clear} or ' if clear else ''}a larger d."
    )


def _localised(graph: Graph, embedding: Embedding) -> str | None:
    """Return a note if some axis is concentrated on a few vertices."""
    # On the smaller side of a two-mode graph an axis is bound to sit on a few vertices, so only the
    # larger side is checked.
    larger = (
        slice(None) if graph.sides is None else graph.sides == np.bincount(graph.sides).argmax()
    )
    squares = embedding.vectors[larger] ** 2
    if graph.directed:
        squares = np.vstack([squares, embedding.in_vectors**2]) / 2
    if not (few := min(_FEW, int(_FEW_SHARE * graph.n_vertices))):
        return None
    on_few = np.partition(squares.T, -few)[:, -few:].sum(axis=1)
    if not len(axes := np.flatnonzero(on_few >= 0.5)):
        return None
    rows = np.arange(graph.n_vertices)[larger]
    name = graph.display_names[rows[squares[:, axes[0]].argmax() % len(rows)]]
    which = f"Axis {axes[0] + 1} sits"
    if len(axes) > 1:
        which = f"Axes {', '.join(str(axis + 1) for axis in axes[:-1])} and {axes[-1] + 1} each sit"
    if embedding.start == "ase":
        cure = "Try the regularised embedding."
    elif len(axes) < len(on_few):
        cure = "The other axes are still usable."
    else:
        cure = "So the positions say little about most vertices."
    return (
        f"{which} on a few vertices, such as {name!r}: half of such an axis describes "
        f"{count(few, 'vertex')} at most, and little of the rest. {cure}"
    )
