"""Who links to whom: how many times as often alike vertices link, attribute by attribute."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import stdtr, stdtrit

from rdpg_core.analysis.attributes.columns import NUMBER, RANGES, Attribute, number_text
from rdpg_core.analysis.attributes.evidence import HANDFUL, LEAST_INFORMATION, too_little
from rdpg_core.analysis.attributes.pairs import SAMPLE, Links, Pairs, sample_size
from rdpg_core.analysis.attributes.rates import fit_rates
from rdpg_core.arrays import Floats
from rdpg_core.display import summary_html
from rdpg_core.errors import InputError
from rdpg_core.graphs.graph import Graph
from rdpg_core.lazy import lazy
from rdpg_core.parallel import serial_blas
from rdpg_core.wording import count, listed

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

COLUMNS = ["attribute", "ratio", "low", "high", "p_value"]
_FARTHEST = 4  # usual gaps; a normal number's pairs are within it, and a typing error is not
# An interval that spans this factor on each side of its ratio says only that nothing is known. A
# number's ratio beyond it is an extrapolation, to a distance that hardly any link covers.
_THOUSANDFOLD = np.log(1000)
_SAMPLED_RANGES = 30  # of a number, within which the sample of pairs looks for near values
_MIXED = 12  # rows of a mixing table, before the rest are pooled
_SECONDS = 1e-6  # for a pair and an attribute
_NAMED = 3  # attributes in a sentence
_SAME, _SHARED = "same against different", "sharing a value against none"
_WORDS = {
    "Links": ("more links", "link {} times as often"),
    "Weight": ("more weight", "have {} times as much weight between them"),
    "Shared neighbours": ("more shared neighbours", "share {} times as many neighbours"),
}


@dataclass(frozen=True)
class _Estimate:
    """One attribute's β. For a number, it is the fall in the log rate over a `gap`."""

    attribute: Attribute
    slope: float
    margin: float
    p_value: float
    links: float
    information: float
    converged: bool
    gap: float

    @property
    def lack(self) -> str | None:
        """Why it is no finding, if it is none."""
        if self.links < HANDFUL and self.information < LEAST_INFORMATION:
            about = f"about {int(self.links)} links" if self.links >= 2 else "a link or two at most"
            return f"its ratio would rest on {about}"
        if not (self.converged and self.margin < _THOUSANDFOLD):
            return "the links do not pin its ratio down"
        return None

    @property
    def is_only_a_bound(self) -> bool:
        """Whether one side of the comparison has so few links that only the direction is firm."""
        is_rough = self.links < HANDFUL or abs(self.slope) > _THOUSANDFOLD
        return bool(is_rough and self.p_value < 0.05)

    @property
    def ratio_in_words(self) -> str:
        if not self.is_only_a_bound:
            return ratio_text(np.exp(self.slope))
        bound = np.exp(np.clip(self.least, -_THOUSANDFOLD, _THOUSANDFOLD))
        return f"at {'least' if self.slope > 0 else 'most'} {ratio_text(bound)}"

    @property
    def least(self) -> float:
        """The end of the interval that is nearer to 0, if it leaves out 0."""
        return float(np.sign(self.slope) * (abs(self.slope) - self.margin))

    def over(self, gap: float) -> _Estimate:
        scale = gap / self.gap
        return replace(self, slope=scale * self.slope, margin=scale * self.margin, gap=gap)

    def within_reach(self) -> _Estimate:
        """Where only near values link, as places on a map do, the same over a shorter distance."""
        if self.attribute.kind == NUMBER and abs(self.slope) > max(_THOUSANDFOLD, self.margin):
            return self.over(self.gap / 10).within_reach()
        return self

    @property
    def distance(self) -> str:
        if not self.attribute.is_date:
            return number_text(self.gap)
        size, unit = (self.gap / 365.25, "years") if self.gap > 730 else (self.gap, "days")
        return f"{number_text(size, 2)} {unit}"

    @property
    def row(self) -> tuple[object, ...]:
        compared = _SHARED if self.attribute.is_list else _SAME
        if self.attribute.kind == NUMBER:
            compared = f"equal against {self.distance} apart"
        if self.is_only_a_bound:
            compared += f"; read as {self.ratio_in_words}"
        ends = np.exp(np.clip(self.slope + self.margin * np.array([0, -1, 1]), -200, 200))
        return self.attribute.name, *ends, self.p_value, compared


@dataclass(frozen=True, eq=False)
class Homophily:
    """How many times as often alike vertices link, for each attribute.

    `Findings.link_rates` returns one. The rate of links between i and j is modelled as
    θ_i θ_j exp(Σ_a β_a x_a), where x_a says how alike they are in attribute a. For a category, x is
    1 if they share a value. For a number, it falls by 1 with each usual gap between their values.
    A ratio is exp(β), among the pairs that have both values.

    An attribute that leaves too little to tell is taken out of the model, so that it cannot move
    the others. It is listed in `too_little`, and has no row in the tables.

    Attributes:
        graph: The network, with its weights as they came.
        attributes: The attributes that were asked about.
        sample: With more pairs of vertices than this, a sample of them is used.

    >>> import rdpg_core as rd
    >>> rd.analyse(rd.load_example("karate")).link_rates().sentence
    'Vertices with the same “club” link ... times as often as others.'
    """

    graph: Graph
    attributes: Sequence[Attribute]
    sample: int = SAMPLE

    @lazy
    def ratios(self) -> pd.DataFrame:
        """Each `attribute`'s `ratio`, with the others held equal.

        The other columns are its 95% interval from `low` to `high`, the `p_value` for a ratio of
        1, and what is `compared`.
        """
        return _table(self._model[0])

    @lazy
    def alone(self) -> pd.DataFrame:
        """The same as `ratios`, from a model of each attribute on its own."""
        together = self._model[0]
        if len(together) < 2:
            return self.ratios
        return _table([self._fit([x.attribute])[0].over(x.gap) for x in together])

    @property
    def too_little(self) -> dict[str, str]:
        """For each attribute that has no ratio, a sentence that says why."""
        lacks = self._model[1]
        return {
            x.name: too_little(x.name, lacks[x.name]) for x in self.attributes if x.name in lacks
        }

    def side_by_side(self) -> pd.DataFrame:
        """The `ratios`, with a column for each ratio on its own."""
        return self.ratios.assign(**{"on its own": self.alone["ratio"]})

    def with_inconclusive(self) -> pd.DataFrame:
        """The `ratios`, and a row for each attribute in `too_little` whose row would claim nothing.

        That is one with a finite interval that includes 1. It is fitted beside the attributes that
        have a ratio, whose own rows do not change.
        """
        estimates, lacks = self._model
        rows, kept = {x.attribute.name: x for x in estimates}, [x.attribute for x in estimates]
        for each in self.attributes:
            if each.name in lacks and not self._lack_of_links(each):
                own = self._fit([*kept, each])[-1]
                if own.converged and abs(own.slope) < own.margin < _THOUSANDFOLD:
                    rows[each.name] = own
        return _table([rows[each.name] for each in self.attributes if each.name in rows])

    def mixing(self, name: str) -> pd.DataFrame:
        """The links between each two values, over what their vertices' activity alone would give.

        Args:
            name: One of the attributes.

        Returns:
            A square table of its commonest values, or of a number's ranges. Rows send, if links
            have a direction. A cell is missing where there is no such pair.

        Raises:
            InputError: If the attribute is not in the model.
        """
        seen, expected, names = self._mixing(name, self._links.weights)
        return pd.DataFrame(
            seen / np.where(expected > 1e-9 * seen.sum(), expected, np.nan), names, names
        )

    def mixing_is_thin(self, name: str) -> pd.DataFrame:
        """Which cells of `mixing` have too few links, seen or expected, to tell anything.

        Args:
            name: One of the attributes.
        """
        seen, expected, names = self._mixing(name, np.ones(len(self._links.i)))
        # Without a direction, a link within a value was counted from both of its ends.
        links = np.maximum(seen, expected) / (1 + np.eye(len(names)) * (not self._links.directed))
        return pd.DataFrame(links < HANDFUL, names, names)

    @property
    def clearest(self) -> str:
        """The attribute with the least p-value, or the first if none has a ratio."""
        best = min(self._model[0], key=lambda each: each.p_value, default=None)
        return (best.attribute if best else self.attributes[0]).name

    @property
    def seconds(self) -> float:
        """About how long `ratios` and `alone` take together."""
        pairs = min(self.graph.n_pairs, sample_size(self.graph.n_vertices, self.graph.n_edges))
        return _SECONDS * pairs * len(self.attributes)

    @property
    def sentence(self) -> str:
        """Which attributes go with links beyond chance, and which leave too little to tell."""
        estimates, lacks = self._model
        if not estimates and len(lacks) == 1:
            return " ".join(self.too_little.values())
        if not self.attributes:
            return "There is no attribute to compare with the links."
        sentences = [self._finding()] if estimates else []
        if lacks:
            sentences.append(f"There is too little to tell about {_some(list(self.too_little))}.")
        return " ".join(sentences)

    @property
    def notes(self) -> list[str]:
        """Why any attribute has no ratio, and how to read the ratios of this kind of network."""
        graph, used = self.graph, [each.attribute for each in self._model[0]]
        notes = [note for note in self.too_little.values() if note != self.sentence]
        if not used:
            return notes
        notes += [
            f"“{x.name}” is bound to go with the links. {x.from_links}"
            for x in used
            if x.from_links
        ]
        if rough := [each.attribute.name for each in self._model[0] if each.is_only_a_bound]:
            notes.append(
                f"For {_some(rough)}, one side of the comparison has hardly any links. That shows "
                "which way the ratio goes, but not how far."
            )
        notes += [
            "The ratios are associations, not causes: links can make vertices alike, and something "
            "that is not in the table can lie behind both."
        ]
        if graph.two_mode:
            notes.append(
                "With two modes, a ratio compares the neighbours that vertices of one side share, "
                "whatever the weights. It says nothing of likeness across the sides."
            )
        elif graph.weighted:
            notes.append("Each link counts by its original weight.")
        if negative := int((graph.weighted_edges()[2] < 0).sum()):
            notes.append(f"The ratios leave out {count(negative, 'negative weight')}.")
        if not all(each.known.all() for each in used):
            notes.append("Each ratio compares only the pairs in which both vertices have a value.")
        return notes

    @property
    def measure(self) -> str:
        """What the ratios are of."""
        return (
            "Shared neighbours" if self.graph.two_mode else ("Links", "Weight")[self.graph.weighted]
        )

    def plot(self, name: str | None = None) -> Figure:
        """Draw the ratios with their intervals, or one attribute's mixing table.

        Args:
            name: The attribute whose mixing table is wanted. By default the ratios are drawn.

        Raises:
            InputError: If there is no such attribute, or no ratio to draw.
        """
        from rdpg_core.figures import results

        if name is None and self.ratios.empty:
            raise InputError(f"There is no ratio to draw. {self.sentence}")
        return results.homophily(self, name)

    def _repr_html_(self) -> str:
        return summary_html("Who links to whom", self.sentence, table=self.ratios, notes=self.notes)

    @lazy
    def _links(self) -> Links:
        links = Links.of(self.graph, np.any([each.known for each in self.attributes], axis=0))
        if not len(links.i):
            lack = "share a neighbour" if self.graph.two_mode else "have a link of positive weight"
            raise InputError(f"No two vertices {lack}, so there are no rates of links to compare.")
        return links

    @lazy
    def _model(self) -> tuple[list[_Estimate], dict[str, str]]:
        """The estimates that stand, and what each of the other attributes lacks."""
        lacks = {x.name: lack for x in self.attributes if (lack := self._lack_of_links(x))}
        while kept := [each for each in self.attributes if each.name not in lacks]:
            estimates = [each.within_reach() for each in self._fit(kept)]
            if not (failed := [each for each in estimates if each.lack]):
                return estimates, lacks
            # One attribute can spoil the fit for others, so each is tried on its own first.
            alone = failed if len(kept) == 1 else [self._fit([x.attribute])[0] for x in failed]
            own = {x.attribute.name: lack for x in alone if (lack := x.within_reach().lack)}
            least_known = min(reversed(failed), key=lambda each: each.attribute.known.sum())
            overlap = "its part cannot be told from that of the other attributes"
            lacks |= own or {least_known.attribute.name: overlap}
        return [], lacks

    def _lack_of_links(self, attribute: Attribute) -> str | None:
        """The commonest lack, which needs no fit to see."""
        known = attribute.known
        if (among := int((known[self._links.i] & known[self._links.j]).sum())) >= HANDFUL:
            return None
        found = f"only {count(among, 'link')}" if among else "no link"
        if self.graph.two_mode:
            found = f"a shared neighbour for {count(among, 'pair')}"
        return f"it is known for {count(int(known.sum()), 'vertex')}, with {found} among them"

    def _fit(self, attributes: Sequence[Attribute]) -> list[_Estimate]:
        classes = [each.classes(_SAMPLED_RANGES)[0] for each in attributes]
        pairs = Pairs.of(self._links, classes, self.sample)
        gaps = [usual_gap(each) if each.kind == NUMBER else 1.0 for each in attributes]
        terms, known = _terms(attributes, gaps, pairs), [each.known for each in attributes]
        with serial_blas:
            fit = fit_rates(pairs, terms, self._links, known)
        margins = stdtrit(fit.freedom, 0.975) * fit.errors
        p_values = 2 * stdtr(fit.freedom, -abs(fit.slopes) / fit.errors)
        rows = np.column_stack([fit.slopes, margins, p_values, fit.links, fit.information])
        return [
            _Estimate(each, slope, margin, p_value, links, information, fit.converged, gap)
            for each, (slope, margin, p_value, links, information), gap in zip(
                attributes, rows.tolist(), gaps, strict=True
            )
        ]

    def _finding(self) -> str:
        """Led by the attribute whose interval lies furthest from 1."""
        estimates, (more, times) = self._model[0], _WORDS[self.measure]
        real = sorted((x for x in estimates if x.p_value < 0.05), key=lambda x: -abs(x.least))
        if not real:
            tested = "attribute that can be tested" if self._model[1] else "attribute"
            return f"No {tested} goes with {more} beyond chance."
        first, *others = real
        attribute, ratio = first.attribute, first.ratio_in_words
        who = "that share a value of" if attribute.is_list else "with the same"
        unlike = f"those {first.distance} apart" if attribute.kind == NUMBER else "others"
        sentence = (
            f"Vertices {who} “{attribute.name}” {times.format(ratio)} as {unlike}"
            f"{', with the other attributes held equal' * (len(estimates) > 1)}."
        )
        for word, way in (("Being alike", 1), ("Differing", -1)):
            if names := [x.attribute.name for x in others if np.sign(x.slope) == way]:
                also = "also " * bool(np.sign(first.slope) == way)
                sentence += f" {word} in {_some(names)} {also}goes with {more}."
        if reversed_names := self._reversed:
            sentence += f" On its own, being alike in {_some(reversed_names)} goes with {more}."
        return sentence

    @lazy
    def _reversed(self) -> list[str]:
        """The attributes whose ratio is clearly under 1 only because the others are held equal."""
        estimates = self._model[0]
        below = [x for x in estimates if x.p_value < 0.05 and x.slope < 0 and len(estimates) > 1]
        alone = [self._fit([x.attribute])[0] for x in below]
        return [x.attribute.name for x in alone if x.p_value < 0.05 and x.slope > 0]

    def _mixing(self, name: str, weights: Floats) -> tuple[Floats, Floats, list[str]]:
        """The weight that is seen and expected between each two classes, and their names."""
        attribute = next((each for each in self.attributes if each.name == name), None)
        if attribute is None:
            has = ", ".join(repr(each.name) for each in self.attributes)
            raise InputError(f"{name!r} is not among the attributes in use. Choose from {has}.")
        links, n = self._links, self.graph.n_vertices
        members, names = _common_classes(attribute)
        weights = weights * (attribute.known[links.i] & attribute.known[links.j])
        matrix = sparse.csr_array((weights, (links.i, links.j)), shape=(n, n))
        matrix = matrix if links.directed else matrix + matrix.T
        expected = np.zeros((len(names), len(names)))
        for pool in (0, 1):
            sent, received = (matrix.sum(axis=axis) * (links.pools == pool) for axis in (1, 0))
            # No vertex links to itself.
            if (total := sent.sum() ** 2 - sent @ received) > 0:
                own = (members.T * (sent * received)) @ members
                expected += (
                    (np.outer(sent @ members, received @ members) - own) * sent.sum() / total
                )
        return members.T @ (matrix @ members), expected, names


def _common_classes(attribute: Attribute) -> tuple[Floats, list[str]]:
    """Which vertices are in each of the commonest classes, or in any of the rest."""
    members, classes = attribute.members(RANGES)
    order = np.argsort(-members.sum(axis=0), kind="stable")
    common, rest = np.sort(order[:_MIXED]), order[_MIXED:]
    columns, names = [members[:, common].toarray()], [str(classes[code]) for code in common]
    if len(rest):
        columns.append(members[:, rest].sum(axis=1) > 0)
        names.append(f"{len(rest):,} more")
    return np.column_stack(columns), names


def _table(estimates: Sequence[_Estimate]) -> pd.DataFrame:
    table = pd.DataFrame([each.row for each in estimates], columns=[*COLUMNS, "compared"])
    return table.astype(dict.fromkeys(COLUMNS[1:], float))


def _some(names: Sequence[str]) -> str:
    quoted = [f"“{name}”" for name in names]
    if len(quoted) > _NAMED + 1:
        quoted[_NAMED:] = [f"{len(quoted) - _NAMED} more"]
    return listed(quoted)


def ratio_text(ratio: float) -> str:
    """A `ratio` to two digits, or three where two would round to 1.

    >>> [ratio_text(ratio) for ratio in (3.63, 2.0, 1.04, 0.251, 1234.5)]
    ['3.6', '2.0', '1.04', '0.25', '1,234']
    """
    if 0.95 < ratio < 1.1:
        return f"{ratio:.2f}"
    return f"{ratio:,.0f}" if 9.95 <= ratio < 1e6 else f"{ratio:#.2g}"


def usual_gap(attribute: Attribute) -> float:
    """The median difference between two unequal values of a numeric `attribute`, to two digits."""
    values = np.sort(attribute.numbers[attribute.known])
    values = values[np.linspace(0, len(values) - 1, min(len(values), 300)).astype(int)]
    gaps = values[:, None] - values
    return float(f"{np.median(gaps[gaps > 0]):.2g}")


def _terms(attributes: Sequence[Attribute], gaps: Sequence[float], pairs: Pairs) -> Floats:
    """A row of likeness for each attribute, and then one for each pattern of blanks.

    Given θ, a term for the pairs of blanks and one for the pairs of known vertices are the same
    model. The smaller set is used, because θ can nearly mimic the larger.
    """
    patterns = (x.known if x.known.mean() < 0.5 else ~x.known for x in attributes)
    sets = {pattern.tobytes(): pattern for pattern in patterns if pattern.sum() > 1}
    terms: np.ndarray = np.empty((len(attributes) + len(sets), len(pairs.i)), np.float32)
    for term, each, gap in zip(terms, attributes, gaps, strict=False):
        if each.kind == NUMBER:
            apart = abs(each.numbers[pairs.i] - each.numbers[pairs.j])
            term[:] = -np.nan_to_num(np.minimum(apart, _FARTHEST * gap) / gap)
        else:
            term[:] = each.alike(pairs.i, pairs.j)
    for term, inside in zip(terms[len(attributes) :], sets.values(), strict=True):
        term[:] = inside[pairs.i] & inside[pairs.j]
    return terms
