"""One real link in words, and the questions of whether links have a direction, and which."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from rdpg_core.readers.common.listing import Listing
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.common.plan import link_in_words
from rdpg_core.readers.common.questions import Answer, Question
from rdpg_core.readers.report import ImportReport
from rdpg_core.readers.tables import headings, things
from rdpg_core.readers.tables.cells import numbers, spelt

_SEARCHED = 1000  # links, for one that makes a good example
_FEWEST_LINKS = 10  # With fewer, any pattern of directions may be chance.
_STRAY_LINKS = 0.01  # the share that may break an order, or be returned, as slips
_STANDARD_ERRORS = 2
_LEAST_EXCESS = 0.1  # of the statistic's mean, so that a large graph is not asked about a trifle
_MOST_ORDERED = 50_000  # links, spread over the file, on which orders of the names are tried


def example(listing: Listing, directed: bool, weighted: bool) -> str:
    """The first proper link, such as "ann → bob, 3 times"; "" if there is none."""
    links, plan = listing.links, listing.plan
    if (k := _first_link(listing)) is None:
        return ""
    words = link_in_words(*_ends(listing, k), directed)
    if not weighted:
        return words
    if links.weights is not None and not np.isnan(links.weights[k]):
        column = plan.column("weight") if plan else None
        heading = "" if plan is None or column is None else _shown(plan.headings[column])
        return f"{words}, with {heading or 'weight'} {spelt(float(f'{links.weights[k]:.12g}'))}"
    source, target = links.sources[k], links.targets[k]
    times = np.count_nonzero((links.sources == source) & (links.targets == target))
    return f"{words}, {'once' if times == 1 else f'{times:,} times'}"


def direction_choices(
    listing: Listing, options: ReadOptions, report: ImportReport
) -> tuple[Answer, ...]:
    """To keep, reverse or drop the directions, shown on one link. The present choice is first."""
    if report.two_mode or np.all(listing.links.mutual) or (k := _first_link(listing)) is None:
        return ()
    is_reversed = report.directed and bool(options.reverse)
    source, target = _ends(listing, k)[:: -1 if is_reversed else 1]
    choices = [
        Answer(link_in_words(source, target, True), {"directed": True, "reverse": False}),
        Answer(link_in_words(target, source, True), {"directed": True, "reverse": True}),
        Answer("No direction", {"directed": False, "reverse": None}),
    ]
    present = choices.pop(int(is_reversed) if report.directed else 2)
    return present, *choices


def ask_about_direction(
    listing: Listing, options: ReadOptions, report: ImportReport
) -> Iterator[Question]:
    """Ask unless the options, the file, its headings or the order of its rows settle it."""
    plan = listing.plan
    is_list = plan.layout == "edgelist" if plan else not listing.links.is_matrix
    if not is_list or not report.directions or options.reverse is not None:
        return
    if report.directed:
        if plan is None:
            return
        titles = [plan.headings[columns[0]] for columns in plan.ends]
        listed = "list" in plan.roles and not headings.named_ends(titles)
        if things.may_point_back(*titles) or (listed and not things.plainly_point(*titles)):
            source, target = (plan.names[columns[0]] for columns in plan.ends)
            finding = f"Took each link as running from {source!r} to {target!r}."
            yield Question(finding, "Is that the right way round?", report.directions)
        return
    left_open = options.as_it_is and options.directed is None and options.direction == "either"
    one_way = report.reciprocal <= _STRAY_LINKS * report.n_edges
    if left_open and one_way and _ends_differ(listing, report):
        finding = (
            f"Took the links as undirected, since {'hardly any' if report.reciprocal else 'none'} "
            "is returned, but some vertices mostly come first and others second."
        )
        yield Question(finding, "Do the links have a direction?", report.directions)


def _ends_differ(listing: Listing, report: ImportReport) -> bool:
    """Whether which end comes first means something.

    A program that writes each undirected edge once puts its ends in some order of the vertices, or
    else at random. In that case a vertex of degree d comes first a binomial(d, 1/2) number of
    times, which Pearson's chi-squared test checks.
    """
    n, sources, targets = listing.n_vertices, listing.links.sources, listing.links.targets
    if report.n_edges < _FEWEST_LINKS or listing.sides is not None:
        return False
    ids = np.array(listing.vertices.ids, dtype=object)
    answers = (answer for question in listing.account.questions for answer in question.answers)
    if markers := [name for answer in answers for name in answer.options.get("missing", ())]:
        real = ~pd.Series(ids).isin(markers).to_numpy()  # An NA tends to be at one end only.
        sources, targets = (end[real[sources] & real[targets]] for end in (sources, targets))
    out, into = (np.bincount(end, minlength=n) for end in (sources, targets))
    n_linked = np.count_nonzero(out + into)
    # Repeats of a link all fall the same way, which inflates the statistic by their mean number.
    repeats = len(listing.links) / report.n_edges
    statistic = ((out - into) ** 2 / np.maximum(out + into, 1)).sum() / repeats
    if statistic <= n_linked + max(
        _STANDARD_ERRORS * np.sqrt(2 * n_linked), _LEAST_EXCESS * n_linked
    ):
        return False
    step = 1 + len(sources) // _MOST_ORDERED
    ends = np.column_stack([sources[::step], targets[::step]])
    places, used = pd.factorize(ends[ends[:, 0] != ends[:, 1]].ravel())
    orders = list(_orders_of_names(ids[used]))
    if listing.vertices.declared:
        orders.append(used)
    if listing.vertices.are_labelled:
        orders += _orders_of_names(np.array(listing.vertices.names, dtype=object)[used])
    # The order of the rows shows nothing in a forest, where any listing from the top has it.
    if step == 1 and report.n_edges > n - report.components:
        orders += _orders_of_rows(places.reshape(-1, 2), len(used))
    for rank in orders:
        first, second = rank[places[::2]], rank[places[1::2]]
        if max((first < second).sum(), (first > second).sum()) >= (1 - _STRAY_LINKS) * len(first):
            return False
    return True


def _orders_of_rows(ends: np.ndarray, n: int) -> Iterator[np.ndarray]:
    """Each vertex's rank by its first mention, and by the first row that starts with it.

    NetworkX writes each vertex's remaining edges in turn, which gives the second order. Vertices
    that start no row come last, so that order counts only if most rows end at one that does.
    """
    yield np.arange(n)
    starters, rows = np.unique(ends[:, 0], return_index=True)
    if np.isin(ends[:, 1], starters).mean() > 0.5:
        rank = np.full(n, len(ends))
        rank[starters] = rows
        yield rank


def _orders_of_names(names: np.ndarray) -> Iterator[np.ndarray]:
    """Each name's rank as a number, as text, and as text with the numbers in it compared."""
    yield np.nan_to_num(numbers(names))
    yield pd.factorize(names, sort=True)[0]
    padded = [re.sub(r"\d+", lambda digits: digits[0].zfill(20), x).casefold() for x in names]
    yield pd.factorize(np.array(padded, dtype=object), sort=True)[0]


def _first_link(listing: Listing) -> int | None:
    links = listing.links
    proper = links.sources[:_SEARCHED] != links.targets[:_SEARCHED]
    if links.weights is not None:
        proper &= links.weights[:_SEARCHED] != 0
    return int(proper.argmax()) if proper.any() else None


def _ends(listing: Listing, link: int) -> tuple[str, str]:
    ids, labels = listing.vertices.ids, listing.vertices.labels
    ends = listing.links.sources[link], listing.links.targets[link]
    source, target = (_shown(str(labels[k]) if labels and labels[k] else ids[k]) for k in ends)
    return source, target


def _shown(name: str) -> str:
    """A name on one short line, which is safe to print in a terminal."""
    line = "".join(filter(str.isprintable, " ".join(name[:200].split())))
    return line if len(line) <= 40 else f"{line[:39]}…"
