"""Whether an attribute of the subjects goes with their networks: permutation tests and prediction.

Each network is one row of an array `features`, of shape (networks, tests, width). A test looks at
one slice of it: all of a network's coordinates, one vertex's position, or the total weight. The
share of the variation that an attribute accounts for is the R² of PERMANOVA (Anderson 2001).
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy
from scipy import sparse

from rdpg_core.analysis.attributes.columns import NUMBER, Attribute
from rdpg_core.arrays import Floats, Ints
from rdpg_core.lazy import lazy
from rdpg_core.parallel import run_tiles

LEVEL = 0.05
SHUFFLES = 999
_SETTLED = 10  # shuffles that beat the data, after which more would hardly change a p-value
_MOST_SHUFFLES = 256_000  # enough for one vertex among 10,000 to pass the correction
_FOLDS, _ROUNDS = 5, 5  # of cross-validation
_ROUNDING = 1e-10  # relative differences under this are rounding error
_ELEMENTS = 2_000_000  # in a temporary array
_FEW_CLASSES = 16  # up to which a dense product is quicker than a sparse one


class PermutationTests(NamedTuple):
    """For each test: the share, its p-value, and the least p-value that these subjects allow."""

    shares: Floats
    p_values: Floats
    least_p_values: Floats


@dataclass(frozen=True, eq=False)
class Design:
    """One attribute of the networks that have it, and which of them are of the same subject.

    Attributes:
        rows: the networks whose value is known.
        values: their numbers, or the codes of their categories.
        classes: the codes that are predicted. A number is split at its median.
        subjects: the code of each one's subject.
    """

    rows: Ints
    values: np.ndarray
    is_numeric: bool
    classes: Ints
    subjects: Ints

    @classmethod
    def of(cls, attribute: Attribute, subjects: Ints) -> Design:
        rows, is_numeric = np.flatnonzero(attribute.known), attribute.kind == NUMBER
        values = (attribute.numbers if is_numeric else attribute.codes)[rows]
        classes = attribute.classes(2)[0][rows]
        return cls(rows, values, is_numeric, classes, pd.factorize(subjects[rows])[0])

    @lazy
    def _value_of_subject(self) -> np.ndarray:
        return self.values[np.unique(self.subjects, return_index=True)[1]]

    @property
    def varies_within_subjects(self) -> bool:
        return bool((self._value_of_subject[self.subjects] != self.values).any())

    @property
    def chance_share(self) -> float:
        """The mean share of an attribute that is dealt to the networks at random."""
        return float((1 if self.is_numeric else self.values.max()) / (len(self.rows) - 1))

    def shuffled(self, number: int, rng: np.random.Generator) -> np.ndarray:
        """(number, networks): values dealt among whole subjects, or within each if they vary."""
        if not self.varies_within_subjects:
            dealt = rng.permuted(np.tile(self._value_of_subject, (number, 1)), axis=1)
            return dealt[:, self.subjects]
        order = np.argsort(self.subjects + rng.random((number, len(self.rows))), axis=1)
        return self.values[order][:, np.argsort(np.argsort(self.subjects, kind="stable"))]

    def test(self, features: Floats, seed: int) -> PermutationTests:
        """Test each slice of `features`, which has a row for every network, known or not.

        One vertex among thousands needs a very small p-value to pass the correction for so many
        tests. So shuffling goes on for any test that is hardly ever beaten but has not yet passed,
        much as in Besag and Clifford (1991).
        """
        rng, tests = np.random.default_rng(seed), features.shape[1]
        shares, reached, tied, tried = np.zeros((4, tests))
        waiting, number = np.arange(tests), SHUFFLES

        def count(tile: slice, shuffles: np.ndarray) -> None:
            columns = waiting[tile]
            own = features[np.ix_(self.rows, columns)]
            size = np.square(own).sum(axis=(0, 2))
            own -= own.mean(axis=0)
            own[:, np.square(own).sum(axis=(0, 2)) <= _ROUNDING**2 * size] = 0
            total = np.square(own).sum(axis=(0, 2))
            shares[columns] = self._explained(own) / np.where(total > 0, total, 1)
            gaps = self._statistics(shuffles, own) - self._statistics(self.values[None], own)
            reached[columns] += (gaps >= -_ROUNDING * total).sum(axis=0)
            tied[columns] += (np.abs(gaps) <= _ROUNDING * total).sum(axis=0)
            tried[columns] += len(shuffles)

        width = max(_ELEMENTS // (SHUFFLES * features.shape[2]), 1)
        while len(waiting) and number < _MOST_SHUFFLES:
            for _ in range(number // SHUFFLES):
                work = len(waiting) * len(self.rows) * SHUFFLES
                run_tiles(count, len(waiting), width, self.shuffled(SHUFFLES, rng), work=work)
            p_values = (reached + 1) / (tried + 1)
            waiting = np.flatnonzero((reached < _SETTLED) & (q_values(p_values) > LEVEL))
            number = int(tried.max())
        return PermutationTests(shares, p_values, (tied + 1) / (tried + 1))

    def _explained(self, centred: Floats) -> Floats:
        """The sum of squares between the categories, or along the regression line."""
        contrasts = self._contrasts(self.values[None], less=0)
        return (
            np.square(contrasts @ centred.reshape(len(centred), -1))
            .reshape(-1, *centred.shape[1:])
            .sum(axis=(0, 2))
        )

    def _statistics(self, dealt: np.ndarray, centred: Floats) -> Floats:
        """(deals, tests): the sum of squares explained, less each network's product with itself.

        A sparse network lies far from the rest by chance alone. With those products left in, a
        small group of sparse networks would seem to differ in structure (Chen and Qin 2010).
        """
        size, tests, width = centred.shape
        flat, squares = centred.reshape(size, -1), np.square(centred).sum(axis=2)
        if self.is_numeric:  # Centring has moved 2 / size of each square into the cross products.
            squares *= size / max(size - 2, 1)
        classes = 1 if self.is_numeric else self.values.max() + 1
        step, statistics = max(_ELEMENTS // (classes * tests * width), 1), []
        for first in range(0, len(dealt), step):
            contrasts = self._contrasts(dealt[first : first + step], less=1)
            sums = np.square(contrasts @ flat).reshape(-1, tests, width).sum(axis=2)
            sums -= contrasts**2 @ squares
            statistics.append(sums.reshape(-1, classes, tests).sum(axis=1))
        return np.concatenate(statistics)

    def _contrasts(self, dealt: np.ndarray, less: int) -> Floats | sparse.csr_array:
        """For each deal, one standardised row of numbers, or a row that marks each category.

        A category's members are weighted by 1 / √(their number − `less`).
        """
        if self.is_numeric:
            scaled = dealt / np.abs(self.values).max()  # so that sums and squares cannot overflow
            centred = scaled - scaled.mean(axis=1, keepdims=True)
            return centred / np.linalg.norm(centred, axis=1, keepdims=True)
        (deals, size), classes = dealt.shape, self.values.max() + 1
        rows = (dealt + classes * np.arange(deals)[:, None]).ravel()
        weights = np.maximum(np.bincount(rows)[rows] - less, 1) ** -0.5
        places = rows, np.tile(np.arange(size), deals)
        marks = sparse.coo_array((weights, places), (deals * classes, size))
        return marks.toarray() if classes <= _FEW_CLASSES else marks.tocsr()

    def accuracy(self, coordinates: Floats, seed: int) -> tuple[float, float]:
        """The cross-validated accuracy of a ridge classifier, and that of the commonest class.

        All of a subject's networks are held out together. The penalty is the networks' mean squared
        distance from their centre. On the two studies in the benchmark, a tenth or ten times as
        much changes the accuracy by less than 0.03.
        """
        own = coordinates[self.rows] - coordinates[self.rows].mean(axis=0)
        products, rng = own @ own.T, np.random.default_rng(seed)
        products /= products.diagonal().mean() or 1
        targets = np.eye(self.classes.max() + 1)[self.classes]
        class_of_subject = self.classes[np.unique(self.subjects, return_index=True)[1]]
        right = []
        for _ in range(_ROUNDS):
            # Dealing the subjects out in the order of their classes balances the folds.
            order = np.argsort(class_of_subject + rng.random(len(class_of_subject)))
            folds = (np.argsort(order) % _FOLDS)[self.subjects]
            for held in (folds == fold for fold in np.unique(folds)):
                if held.all():  # One subject alone leaves nothing to learn from.
                    right.append(self.classes == targets.sum(axis=0).argmax())
                    continue
                usual, known = targets[~held].mean(axis=0), products[np.ix_(~held, ~held)]
                fitted = np.linalg.solve(known + np.eye(len(known)), targets[~held] - usual)
                scores = usual + products[np.ix_(held, ~held)] @ fitted
                right.append(scores.argmax(axis=1) == self.classes[held])
        return float(np.concatenate(right).mean()), float(targets.mean(axis=0).max())


def q_values(p_values: Floats) -> Floats:
    """Benjamini and Hochberg's adjustment, which controls the false discovery rate."""
    return scipy.stats.false_discovery_control(p_values) if len(p_values) > 1 else p_values
