"""The authors' conventions on the pages, and the paper's ASE beside the regularised embedding."""

import pytest

from tests.pages.reading import address, table, text


@pytest.fixture
def data(shared, monkeypatch):
    monkeypatch.setenv("RDPG_DATA_DIR", str(shared / "data"))


def test_paper_switches_between_the_authors_conventions_and_ours(visit, data):
    app = visit("paper", table="blogs")
    assert "drop the eigenvalues' signs" in text(app) and "unexplained" in text(app)
    assert table(app, "ours")["ours"][0] == pytest.approx(0.1321, abs=1e-4)
    ours = table(visit("paper", table="blogs", conventions="ours"), "ours")
    assert ours["clusterer"][0] == "Gaussian mixture" and "Rand index" in ours


@pytest.mark.parametrize("page", ["estimates", "likelihood", "posterior", "clustering", "export"])
def test_the_switch_in_tuning_reaches_the_pages_and_the_link(visit, page):
    app = visit(page, graph="block_model", n=50, published=1, start="regularised")
    assert "as_published=True" in text(app) and "start=regularised" not in text(app)
    assert address(app)["published"] == "1"
    if page == "estimates":
        assert "ASE, OSE, MSLE, Bayes: Followed the authors" in text(app).replace("\\", "")
    if page == "export":
        assert any("as_published=True" in code.value for code in app.code)


def test_the_regularised_embedding_has_its_own_name_beside_the_papers_ase(visit):
    given = {"graph": "degree_corrected", "n": 100, "methods": "ase,msle"}
    for page, column in (("estimates", "SSE"), ("model_check", "AUC")):
        own, both = (table(visit(page, **given, start=s), column) for s in ("ase", "regularised"))
        assert both["estimate"].tolist()[:3] == ["Regularised", "ASE", "MSLE"]
        assert both[column][1] == own[column][0] != both[column][0]


def test_a_graph_of_another_kind_says_that_the_conventions_are_left_out(visit):
    page = text(visit("estimates", graph="directed_blocks", n=50, published=1, methods="msle"))
    assert "Flatten this one" in page and "Followed the authors" not in page


def test_likelihood_opens_on_a_vertex_that_peaks_inside_the_ball_and_tells_of_others(visit):
    assert "outside the ball" not in text(visit("likelihood"))
    assert "so the MSLE stops at its edge" in text(visit("likelihood", vertex=53))
