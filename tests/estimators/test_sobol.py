import numpy as np
import pytest
from scipy.stats import qmc

from rdpg_core.estimators.sobol import sobol_points


@pytest.mark.parametrize("d", range(1, 6))
def test_the_points_are_scipys_draw_after_draw(d):
    ours, theirs = np.random.default_rng(d), np.random.default_rng(d)
    for size in (1, 16, 4096):
        assert np.array_equal(sobol_points(size, d, ours), qmc.Sobol(d, rng=theirs).random(size))
