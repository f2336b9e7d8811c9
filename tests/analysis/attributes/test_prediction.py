import numpy as np
import pandas as pd
import pytest

import rdpg_core as rd
from tests.attributed import with_columns
from tests.planted import planted, within

ROWS = np.arange(300)
TEAMS = pd.Series(np.array(["red", "green", "blue"])[ROWS % 3])


@pytest.fixture(scope="module")
def found():
    return rd.analyse(planted(300, within(3, 8), 10))


@pytest.mark.parametrize(
    ("matrix", "kind"),
    [
        (within(3, 6), {}),
        (within(3, 6), {"directed": True}),
        (within(3, 6), {"two_mode": True}),
        (within(3, 0.02), {}),
    ],
)
def test_blanks_are_filled_with_probabilities_that_hold(matrix, kind):
    blank = ROWS % 10 > 2
    found = with_columns(rd.analyse(planted(300, matrix, 12, **kind)), team=TEAMS.mask(blank))
    table = found.predict("team")
    assert list(table) == ["vertex", "known", "predicted", "probability"]
    assert (table["known"].isna() == blank).all()
    right = (table["predicted"] == TEAMS)[blank].mean()
    assert right > 0.85
    assert table["probability"][blank].mean() == pytest.approx(right, abs=0.06)


def test_a_vertex_is_predicted_without_its_own_value_so_a_wrong_one_shows(found):
    row = int(found.graph.degrees.argmax())
    before = with_columns(found, team=TEAMS).predict("team").iloc[row]
    after = with_columns(found, team=TEAMS.mask(row == ROWS, TEAMS[row - 1])).prediction("team")
    assert after.table["predicted"][row] == TEAMS[row]
    assert after.table["probability"][row] == pytest.approx(before["probability"], abs=0.005)
    assert after.suspects[0] == row
    assert (after.baseline, after.is_informative) == (101 / 300, True)


def test_it_says_when_the_network_tells_nothing(found):
    coins = np.random.default_rng(0).random(300) < 0.6
    prediction = with_columns(found, coin=coins).prediction("coin")
    assert "tells nothing" in prediction.sentence
    assert prediction.table["probability"].mean() == pytest.approx(coins.mean(), abs=0.04)
    assert not len(prediction.suspects)


def test_codes_stay_whole_and_numbers_become_ranges(found):
    ages = 20.0 * (ROWS % 3) + np.random.default_rng(0).random(300)
    found = with_columns(found, dorm=np.where(ROWS < 200, ROWS % 3 + 7, np.nan), age=ages)
    assert set(found.predict("dorm")["predicted"].map(str)) == {"7", "8", "9"}
    table = found.predict("age")
    low, high = table["known"].str.split(" to ", expand=True).astype(float).to_numpy().T
    assert ((low - 0.01 < ages) & (ages < high + 0.01)).all()
    assert set(table["predicted"]) <= set(table["known"])
    assert found.prediction("age").at_odds.sum() < (table["predicted"] != table["known"]).sum() / 3


@pytest.mark.parametrize("directed", [False, True])
def test_shuffling_the_rows_changes_no_prediction(directed):
    graph = planted(120, within(3, 2.5), 7, directed=directed)
    graph.attributes["team"] = TEAMS[:120].mask(ROWS[:120] % 5 > 2)
    shuffled = graph.subgraph(np.random.default_rng(0).permutation(120))
    first, second = (rd.analyse(x).predict("team").set_index("vertex") for x in (graph, shuffled))
    pd.testing.assert_frame_equal(first, second.loc[first.index])


def test_of_several_values_any_one_is_right(found):
    hobbies = TEAMS + np.array(["", ";chess", ";golf", ";yoga", ";jazz"])[ROWS % 5]
    prediction = with_columns(found, hobbies=hobbies).prediction("hobbies")
    assert prediction.accuracy > 0.9
    assert prediction.baseline == 1 / 3
    assert prediction.table["known"][1] == "chess; green"
