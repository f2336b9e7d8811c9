"""What a comparison of many networks shows, in words. Labels and names stay as they are."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from rdpg_core.analysis.population.inference import LEVEL
from rdpg_core.arrays import Ints
from rdpg_core.readers.tables.cells import some
from rdpg_core.wording import count, listed, listed_vertices, p_value_text

ASSUMPTIONS = (
    "Structure is how a network shares out its links, whatever their total weight. A p-value comes "
    "from shuffling the attribute among the subjects, who are taken to be independent. Each "
    "attribute is tested alone, so one that goes with another shares its effect."
)
ABOUT_MAP = (
    "Each point is a network, and near points have a like structure. Total weight is set aside, "
    "and tested apart. The map shows only two dimensions, so a network may be unusual in others."
)
ABOUT_EFFECTS = (
    "The share is of the variation in structure. Accuracy is that of predicting the attribute for "
    "held-out subjects; at or below guessing the commonest value, nothing was learnt. Of a number, "
    "what is predicted is whether it is above the median."
)
_NAMED = 3  # attributes, networks or vertices in a sentence


def of_effects(effects: pd.DataFrame, size: int, too_few: Sequence[str], numbers: set[str]) -> str:
    """Whether any attribute goes with the networks' structure, and then with their total weight."""
    if len(too_few) == len(effects):
        return (
            f"There are too few subjects to test {_quoted(too_few)}: however much the networks "
            f"differed, chance alone would match it more than {LEVEL:.0%} of the time."
        )
    real, best = effects[effects["q_value"] <= LEVEL], effects.iloc[0]
    share = f"{_percent(best['share'])} of the variation"
    evidence = f"chance gives {_percent(best['chance_share'])}; {p_value_text(best['p_value'])}"
    if real.empty:
        if best["p_value"] <= LEVEL:
            evidence += f", which is not rare among {len(effects)} attributes"
        lead = f"The structure of these {size:,} networks shows no clear effect of "
        lead += "any attribute. The nearest, " if len(effects) > 1 else ""
        lead += f"“{best['attribute']}”{',' if len(effects) > 1 else '. It'} accounts for "
        sentences = [f"{lead}{share} ({evidence})."]
    else:
        what = "Whether it is above the median" if best["attribute"] in numbers else "It"
        sentences = [
            f"These {size:,} networks differ in structure by “{best['attribute']}”, which accounts "
            f"for {share} ({evidence}).",
            f"{what} is predicted with {best['accuracy']:.0%} accuracy, where guessing gets "
            f"{best['guessing']:.0%}."
            if best["accuracy"] > best["guessing"]
            else "Even so, it is predicted no better than by guessing.",
        ]
        if len(real) > 1:
            sentences.append(f"They also differ by {_quoted(real['attribute'].tolist()[1:])}.")
    sentences += of_total_weight(effects)
    if too_few:
        sentences.append(f"There are too few subjects to test {_quoted(too_few)}.")
    return " ".join(sentences)


def of_total_weight(effects: pd.DataFrame) -> list[str]:
    """A sentence on the attributes that go with total weight, if any do."""
    heavier = effects.loc[effects["weight_q_value"] <= LEVEL, "attribute"].tolist()
    return [f"Apart from structure, total weight differs by {_quoted(heavier)}."] if heavier else []


def of_likeness(
    labels: Sequence[str], most: tuple[int, int], least: tuple[int, int], has_table: bool
) -> str:
    """Why nothing is tested, and which networks are the most and the least alike."""
    lead = f"Nothing is tested, since no attribute describes these {len(labels):,} networks."
    if has_table:
        lead = (
            f"Nothing is tested: these {len(labels):,} networks are too few, or no column of their "
            "table divides them into groups or holds a number that varies."
        )
    if len(labels) == 2:
        return lead
    alike, unlike = (listed([labels[k] for k in pair]) for pair in (most, least))
    return f"{lead} The most alike in structure are {alike}, and the least alike are {unlike}."


def of_unusual(labels: Sequence[str]) -> str:
    if len(labels) == 1:
        return f"One network is unlike all the others: {labels[0]}."
    return f"{len(labels):,} networks are unlike the others: {_first_few(labels)}."


def of_vertices(table: pd.DataFrame, attribute: str) -> str:
    """Where the networks differ, from the table that `PopulationComparison.vertices` gives."""
    clear = table[table["q_value"] <= LEVEL]
    if clear.empty:
        return f"No single vertex clearly differs by “{attribute}”, so the ranking may be chance."
    names = listed_vertices(clear["name" if "name" in clear else "vertex"].tolist()[:_NAMED])
    lead = "All" if len(clear) == len(table) else f"{len(clear):,} of the"
    lead += f" {len(table):,} vertices {'differs' if len(clear) == 1 else 'differ'}"
    lead += f" by “{attribute}” (false discovery rate {LEVEL:.0%})"
    return f"{lead}: {names}." if len(clear) <= _NAMED else f"{lead}. The first are {names}."


def about_missing(missing: pd.DataFrame, n: int) -> str:
    by_network = missing.groupby("network", observed=True)["vertex"]
    fewest = by_network.size().nlargest(_NAMED).index
    where = "; ".join(f"{k} lacks {some(by_network.get_group(k).tolist(), 3)}" for k in fewest)
    return (
        f"Not every network has all {n:,} vertices: {count(missing['vertex'].nunique(), 'vertex')} "
        f"and {count(by_network.ngroups, 'network')} are affected. A missing vertex counts as "
        f"having no links. The most are missing here: {where}."
    )


def about_unmarked_repeats(column: str) -> str:
    return (
        f"Values of “{column}” repeat, but each network counts as a subject of its own. If some "
        "are of one subject, name this column as marking repeated measurements."
    )


def about_repeats(column: str, subjects: Ints, within: Sequence[str]) -> str:
    note = (
        f"By “{column}”, the networks are of {count(len(np.unique(subjects)), 'subject')}. A "
        "subject's networks are shuffled together, and held out together in prediction."
    )
    if within:
        note += f" Values that vary within a subject are shuffled within it: {_quoted(within)}."
    return note


def _percent(share: float) -> str:
    return f"{share:.1%}" if share < 0.095 else f"{share:.0%}"


def _quoted(names: Sequence[Any]) -> str:
    return _first_few([f"“{name}”" for name in names])


def _first_few(words: Sequence[str]) -> str:
    rest = [f"{len(words) - _NAMED:,} more"] if len(words) > _NAMED else []
    return listed([*words[:_NAMED], *rest])
