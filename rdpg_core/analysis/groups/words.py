"""From a column of text or tags to counts of words, in any script."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from rdpg_core.analysis.attributes.cleaning import SEPARATOR, clean
from rdpg_core.analysis.attributes.evidence import HANDFUL
from rdpg_core.analysis.groups import constants
from rdpg_core.graphs.graph import Graph
from rdpg_core.wording import count

# Unicode's names for the letters of these scripts, which put no spaces between words, begin so.
# Japanese katakana is not among them, since a run of it is usually one word.
_UNSPACED = ("CJK", "HIRAGANA", "THAI", "LAO", "KHMER", "MYANMAR", "TIBETAN")
_SAMPLED = 500  # cells that are looked at to tell what a column holds


@dataclass(frozen=True, eq=False)
class Words:
    """How often each vertex uses each word.

    Attributes:
        counts: Shape (n, len(vocabulary)).
        notes: A sentence on any text that was left out.
    """

    counts: sparse.csr_array
    vocabulary: tuple[str, ...]
    notes: tuple[str, ...] = ()

    @classmethod
    def of_counts(cls, counts: sparse.csr_array, vocabulary: Sequence[str]) -> Words:
        """Without the words that only one vertex uses, and those that all use equally often."""
        users, totals, squares = (
            np.bincount(counts.indices, weights, len(vocabulary))
            for weights in (None, counts.data, counts.data.astype(float) ** 2)
        )
        writers = np.count_nonzero(np.diff(counts.indptr))
        kept = np.flatnonzero((users > 1) & (writers * squares > (1 + 1e-6) * totals**2))
        # Words are dealt into folds in their stored order, which must not depend on the rows'.
        return cls(counts[:, kept].sorted_indices(), tuple(vocabulary[x] for x in kept.tolist()))

    @classmethod
    def of_tags(cls, cleaned: pd.Series) -> Words:
        """From categories or lists, as `clean` leaves them. Each value stays whole."""
        return cls._of_texts(_texts(cleaned), lambda text: text.split(SEPARATOR) if text else [])

    @classmethod
    def of_prose(cls, column: pd.Series) -> Words:
        """From free text. A placeholder, such as "No abstract available", counts as blank.

        Its vertices would otherwise form the clearest group of all. It is known by repeating
        often, in a column whose other texts seldom do.
        """
        texts, notes = _texts(column), []
        uses = Counter(filter(None, texts))
        for commonest, times in uses.most_common(1):
            unique = sum(x == 1 for x in uses.values())
            if times >= HANDFUL and uses.total() - unique - times < min(times, unique):
                texts = ["" if text == commonest else text for text in texts]
                notes.append(f"Took {count(times, 'cell')} that say “{commonest[:40]}” as blank.")
        words = cls._of_texts(texts, _splitter(texts))
        return cls(words.counts, words.vocabulary, tuple(notes))

    @classmethod
    def _of_texts(cls, texts: list[str], split: Callable[[str], list[str]]) -> Words:
        from sklearn.feature_extraction.text import CountVectorizer  # slow to import

        if not any(map(split, texts)):
            return cls(sparse.csr_array((len(texts), 0), dtype=np.float32), ())
        counter = CountVectorizer(analyzer=split, dtype=np.float32)
        counts = sparse.csr_array(counter.fit_transform(texts))
        return cls.of_counts(counts, counter.get_feature_names_out().tolist())


def is_prose(column: pd.Series) -> bool:
    """Whether a column is free text, and not numbers, dates, lists, or a few short categories.

    >>> is_prose(pd.Series(["A note on graphs", "On a theorem of Erdős"]))
    True
    >>> is_prose(pd.Series(["New York", "Rome"]))
    False
    """
    sample = clean(_sample(column))
    if sample.is_list or sample.values.dtype != object:
        return False
    texts = _texts(sample.values.dropna())
    is_long = sum(map(len, map(_splitter(texts), texts))) > constants.WORDS_OF_TEXT * len(texts)
    return is_long or len(set(texts)) > constants.MOST_NUMBERS


def text_columns(graph: Graph) -> list[str]:
    """The columns of the vertices' table that hold lists of tags, or more text than a name.

    In such text, a typical vertex has several words that some other vertices use, but not most.
    """
    found = []
    for name, column in graph.attributes.select_dtypes(exclude=["number", "bool"]).items():
        sample = clean(_sample(column))
        texts = _texts(sample.values.dropna()) if sample.values.dtype == object else []
        users = Counter(word for words in map(_splitter(texts), texts) for word in set(words))
        shared = sum(x for x in users.values() if 1 < x <= len(texts) / 2)
        if sample.is_list or shared > constants.WORDS_OF_TEXT * len(texts):
            found.append(str(name))
    return found


def _sample(column: pd.Series) -> pd.Series:
    """Evenly spaced cells, as plain objects. They are sorted, so the rows' order cannot matter."""
    cells = sorted(column.dropna().tolist(), key=str)
    return pd.Series(cells[:: max(len(cells) // _SAMPLED, 1)], dtype=object)


def _texts(column: pd.Series) -> list[str]:
    """A blank is empty. Full-width letters and the like take their usual forms."""
    cells = zip(column.tolist(), column.isna().tolist(), strict=True)
    return ["" if blank else unicodedata.normalize("NFKC", str(x)).strip() for x, blank in cells]


def _splitter(texts: list[str]) -> Callable[[str], list[str]]:
    """The function that cuts each of these texts into its words, at spaces and punctuation.

    A script without spaces is cut into overlapping pairs of characters, as search engines do.

    >>> _splitter(texts := ["Graphs, 随机图!"])(texts[0])
    ['graphs', '随机', '机图']
    """
    # Python's \w would cut Hindi or Thai at every vowel sign, so the letters are listed instead.
    used = {letter for character in set().union(*texts) for letter in character.lower()}
    letters = {x for x in used if unicodedata.category(x)[0] in "LMN"} | {"_"}
    unspaced = {x for x in letters if unicodedata.name(x, "").startswith(_UNSPACED)}
    words = re.compile(f"[{''.join(letters - unspaced)}]+").findall
    if not unspaced:
        return lambda text: words(text.lower())
    runs = re.compile(f"[{''.join(unspaced)}]+").findall
    return lambda text: [
        *words(text.lower()),
        *(run[start : start + 2] for run in runs(text) for start in range(max(len(run) - 1, 1))),
    ]
