"""A page that finds nothing to compare says why, and is a click from a graph where there is."""

import pytest

from tests.pages.reading import address, button, text

OFFER = "Show a graph where they differ"


def offers(app):
    return [found.label for found in app.button if found.label == OFFER]


@pytest.mark.parametrize(
    ("page", "why"),
    [
        ("estimates", "come close to 1"),
        ("likelihood", "come close to 1"),
        ("clustering", "lie so far apart"),
    ],
)
def test_the_default_graph_is_explained_and_left_in_one_click(visit, page, why):
    app = visit(page)
    assert why in text(app)
    app = button(app, OFFER).click().run()
    assert not offers(app)
    assert "coincide" not in text(app) and "peak together" not in text(app)
    if page == "estimates":
        assert address(app) == address(button(visit("home"), "Simulate").click().run())


def test_a_chosen_vertex_can_be_left_for_one_whose_curves_differ(visit):
    given = {"graph": "mixed_membership", "n": 200, "matrix": "0.98,0.3_0.3,0.98"}
    app = visit("likelihood", **given, vertex=100)
    assert not offers(button(app, "Try another vertex").click().run())


def test_weights_have_a_reason_of_their_own(visit):
    app = visit("likelihood", graph="count_blocks", n=60, methods="msle")
    assert "maximises a parabola" in text(app) and offers(app)


def test_a_models_matrix_does_not_leak_into_a_lessons_graph(visit):
    app = visit("lessons", matrix="0.9,0.3_0.3,0.9")
    assert "matrix" not in address(button(app, "Explore this graph").click().run())
