"""Who links to whom: how many times as often alike vertices link, attribute by attribute."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from rdpg_core.analysis.attributes.columns import NUMBER, Attribute, commonest, number_text
from rdpg_core.analysis.attributes.pairs import SAMPLE, Links, Pairs, sample_size
from rdpg_core.analysis.attributes.rates import fit_rates
from rdpg_core.arrays import Floats
from rdpg_core.errors import InputError
from rdpg_core.graphs.graph import Graph
from rdpg_core.lazy import lazy
from rdpg_core.parallel import serial_blas
from rdpg_core.wording import count, listed

COLUMNS = ["attribute", "ratio", "low", "high", "p_value"]
_FARTHEST = 4  # usual gaps; a normal number's pairs are within it, and a typing error is not
_WIDEST = 200.0  # a logarithm; an interval so wide says only that nothing is known
_SAMPLED_BANDS, _MIXED_BANDS, _MIXED = 30, 5, 12  # ranges of a number, and rows of a mixing table
_SECONDS = 1e-6  # for a pair and an attribute
_NAMED = 3  # attributes in a sentence
_SAME = "same against different"
_WORDS = {
    "Links": ("more links", "link {} times as often"),
    "Weight": ("more weight", "have {} times as much weight between them"),
    "Shared neighbours": ("more shared neighbours", "share {} times as many neighbours"),
}


@dataclass(frozen=True, eq=False)
class Homophily:
    """Link rates θ_i θ_j exp(Σ_a β_a x_a), where x_a says how alike i and j are in attribute a.

    For a category x is 1 if they are the same, and for a number it falls by 1 with each usual gap.
    A ratio is exp(β), among pairs that have both values: blanks get a term of their own.
    """

    graph: Graph
    attributes: Sequence[Attribute]
    sample: int = SAMPLE

    @lazy
    def ratios(self) -> pd.DataFrame:
        """With the other attributes held equal: the `COLUMNS`, and what is `compared`."""
        return self._table(self.attributes)

    @lazy
    def alone(self) -> pd.DataFrame:
        """The same, from a model of each attribute on its own."""
        if len(self.attributes) < 2:
            return self.ratios
        return pd.concat([self._table([each]) for each in self.attributes], ignore_index=True)

    def side_by_side(self) -> pd.DataFrame:
        """The `ratios`, and each one on its own."""
        return self.ratios.assign(**{"on its own": self.alone["ratio"]})

    def mixing(self, name: str) -> pd.DataFrame:
        """Links between each two values, over what their vertices' activity alone would give.

        Rows send, if links have a direction. A cell is missing where there is no such pair.
        """
        links, n = self._links, self.graph.n_vertices
        codes, classes = next(x for x in self.attributes if x.name == name).classes(_MIXED_BANDS)
        codes, common = commonest(codes, _MIXED)
        rest = len(classes) - len(common)
        names = [str(classes[code]) for code in common] + [f"{rest:,} more"] * bool(rest)
        k, kept = len(names), (codes[links.i] >= 0) & (codes[links.j] >= 0)
        i, j, weights = links.i[kept], links.j[kept], links.weights[kept]
        if not links.directed:
            i, j, weights = np.append(i, j), np.append(j, i), np.tile(weights, 2)
        seen = np.bincount(codes[i] * k + codes[j], weights, k * k).reshape(k, k)
        expected = np.zeros((k, k))
        for pool in np.unique(links.pools[i]):
            rows = (links.pools == pool) & (codes >= 0)
            sent, received = (np.bincount(ends, weights, n)[rows] for ends in (i, j))
            out, into, own = (
                np.bincount(codes[rows], x, k) for x in (sent, received, sent * received)
            )
            pairs = np.outer(out, into) - np.diag(own)  # no vertex links to itself
            expected += pairs * sent.sum() / pairs.sum()
        ratios = seen / np.where(expected > 1e-9 * seen.sum(), expected, np.nan)
        return pd.DataFrame(ratios, names, names)

    @property
    def clearest(self) -> str:
        """The attribute with the least p-value."""
        return self.attributes[self.ratios["p_value"].argmin()].name

    @property
    def seconds(self) -> float:
        """About what `ratios` and `alone` take together."""
        pairs = min(self.graph.n_pairs, sample_size(self.graph.n_vertices, self.graph.n_edges))
        return _SECONDS * pairs * len(self.attributes)

    @property
    def sentence(self) -> str:
        """The strongest ratios whose intervals leave out 1."""
        real = self.ratios[self.ratios["p_value"] < 0.05]
        more, times = _WORDS[self.measure]
        if real.empty:
            return f"No attribute goes with {more} beyond chance."
        order = np.argsort(-abs(np.log(real["ratio"].to_numpy())), kind="stable")
        (name, ratio, *_, compared), *others = real.iloc[order].itertuples(index=False)
        unlike = "others" if compared == _SAME else compared.replace("equal against", "those")
        sentence = (
            f"Vertices with the same “{name}” {times.format(ratio_text(ratio))} as {unlike}"
            f"{', with the other attributes held equal' * (len(self.attributes) > 1)}."
        )
        for word, way in (("Being alike", 1), ("Differing", -1)):
            if names := [f"“{x.attribute}”" for x in others if np.sign(x.ratio - 1) == way]:
                if len(names) > _NAMED + 1:
                    names[_NAMED:] = [f"{len(names) - _NAMED} more"]
                also = "also " * bool(np.sign(ratio - 1) == way)
                sentence += f" {word} in {listed(names)} {also}goes with {more}."
        return sentence

    @property
    def notes(self) -> list[str]:
        """What a ratio is, for this kind of network, and what it is not."""
        graph = self.graph
        notes = [
            "These are associations, not causes: links can make vertices alike, and something "
            "that is not in the table can lie behind both."
        ]
        if graph.two_mode:
            notes.append(
                "With two modes, a ratio compares the neighbours that vertices of one side share, "
                "whatever the weights. It says nothing of likeness across the sides."
            )
        elif graph.weighted:
            notes.append("A link counts by its weight, as it came.")
        if negative := int((graph.weighted_edges()[2] < 0).sum()):
            notes.append(f"The ratios leave out {count(negative, 'negative weight')}.")
        if not all(each.known.all() for each in self.attributes):
            notes.append("Blanks are never alike. A vertex with one counts for its other values.")
        return notes

    @property
    def measure(self) -> str:
        """What the ratios are of."""
        return (
            "Shared neighbours" if self.graph.two_mode else ("Links", "Weight")[self.graph.weighted]
        )

    @lazy
    def _links(self) -> Links:
        links = Links.of(self.graph, np.any([each.known for each in self.attributes], axis=0))
        if not len(links.i):
            lack = "share a neighbour" if self.graph.two_mode else "have a link of positive weight"
            raise InputError(f"No two vertices {lack}, so there are no rates of links to compare.")
        return links

    def _table(self, attributes: Sequence[Attribute]) -> pd.DataFrame:
        if not attributes:
            return pd.DataFrame(columns=[*COLUMNS, "compared"]).astype(
                dict.fromkeys(COLUMNS[1:], float)
            )
        classes = [each.classes(_SAMPLED_BANDS)[0] for each in attributes]
        pairs = Pairs.of(self._links, classes, self.sample)
        with serial_blas:
            rates = fit_rates(pairs, _terms(attributes, pairs), self._links)
        slopes, errors, freedom = rates[:, : len(attributes)]
        margins = stdtrit(freedom, 0.975) * errors
        ends = np.exp(np.clip([slopes, slopes - margins, slopes + margins], -_WIDEST, _WIDEST))
        values = [[x.name for x in attributes], *ends, 2 * stdtr(freedom, -abs(slopes) / errors)]
        table = pd.DataFrame(dict(zip(COLUMNS, values, strict=True)))
        return table.assign(compared=[_compared(each) for each in attributes])


def ratio_text(ratio: float) -> str:
    """Two digits, and a third where they would round to 1.

    >>> [ratio_text(ratio) for ratio in (3.63, 2.0, 1.04, 0.251, 1234.5)]
    ['3.6', '2.0', '1.04', '0.25', '1,234']
    """
    if 0.95 < ratio < 1.1:
        return f"{ratio:.2f}"
    return f"{ratio:,.0f}" if 9.95 <= ratio < 1e6 else f"{ratio:#.2g}"


def usual_gap(attribute: Attribute) -> float:
    """The median difference between two unequal values, to two digits."""
    values = np.sort(attribute.numbers[attribute.known])
    values = values[np.linspace(0, len(values) - 1, min(len(values), 300)).astype(int)]
    gaps = values[:, None] - values
    return float(f"{np.median(gaps[gaps > 0]):.2g}")


def _terms(attributes: Sequence[Attribute], pairs: Pairs) -> Floats:
    """A row of likeness for each attribute, and then one for each pattern of blanks."""
    blanks = {x.known.tobytes(): ~x.known for x in attributes if (~x.known).sum() > 1}
    terms: np.ndarray = np.empty((len(attributes) + len(blanks), len(pairs.i)), np.float32)
    for term, each in zip(terms, attributes, strict=False):
        if each.kind == NUMBER:
            gaps = abs(each.numbers[pairs.i] - each.numbers[pairs.j]) / usual_gap(each)
            term[:] = -np.nan_to_num(np.minimum(gaps, _FARTHEST))
        else:
            term[:] = (each.codes[pairs.i] == each.codes[pairs.j]) & each.known[pairs.i]
    for term, blank in zip(terms[len(attributes) :], blanks.values(), strict=True):
        term[:] = blank[pairs.i] & blank[pairs.j]
    return terms


def _compared(attribute: Attribute) -> str:
    if attribute.kind == NUMBER:
        return f"equal against {number_text(usual_gap(attribute))} apart"
    return _SAME
