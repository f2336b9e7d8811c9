import numpy as np
import pytest

from rdpg_core.analysis.side_by_side import Cloud, coinciding, furthest_apart


def test_clouds_coincide_only_if_every_two_of_them_do():
    unit = np.ones((20, 1, 1))
    shifts = {"a": 0, "far": 3, "b": 0.2, "c": 0.4}
    clouds = [Cloud(name, "", np.full((20, 1), shift), unit) for name, shift in shifts.items()]
    assert coinciding(clouds) == [[0, 2], [1], [3]]
    assert furthest_apart(clouds) == (pytest.approx(3), "a", "far")
