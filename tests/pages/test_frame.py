"""What all pages share: settings, the address, the cache, consent and errors."""

import re
from urllib.parse import parse_qsl

import numpy as np
import pytest

import rdpg_core as rd
from pages.ui.state import cache, stepwise
from rdpg_core.figures import positions
from tests.conftest import ROOT
from tests.pages.reading import address, button, text

MANUAL = ROOT / "docs/guide/dashboard.md"


def test_settings_reach_the_address_and_survive_a_change_of_page(visit):
    app = visit("estimates")
    app.selectbox(key="graph").select("rank_two").run()
    app.number_input(key="seed").set_value(5).run()
    app.switch_page("pages/bias.py").run().switch_page("pages/likelihood.py").run()
    assert address(app) == {"graph": "rank_two", "seed": "5"}
    assert text(visit("likelihood", **address(app))) == text(app)


@pytest.mark.parametrize(
    "bad",
    [
        {"n": "many"},
        {"n": "10000000000"},
        {"rho": "nan"},
        {"d": "0"},
        {"seed": "-1"},
        {"methods": "ase,pca"},
        {"methods": ""},
        {"matrix": "0.5,2_2,0.5"},
        {"matrix": "0.5,0.1_0.2"},
        {"vertex": "nobody"},
        {"colour": "red"},
    ],
    ids=str,
)
def test_a_bad_parameter_gets_a_message_and_the_default(visit, bad):
    app = visit("estimates", **bad)
    assert f" {next(iter(bad))} " in app.warning[0].value
    assert app.markdown[0].value == visit("estimates").markdown[0].value
    assert address(app) == {}


def test_going_back_undoes_a_change(visit):
    app = visit("estimates", graph="rank_two")
    app.slider(key="d").set_value(3).run()
    del app.query_params["d"]
    assert app.run().slider(key="d").value == 2


def test_tuning_is_in_view_and_does_not_leak_into_a_promised_view(visit):
    app = visit("home", radius=0.5, methods="ose")
    assert "radius=0.5" in text(app)
    assert address(button(app, "Simulate").click().run()) == {
        "graph": "mixed_membership",
        "n": "200",
        "matrix": "0.98,0.3_0.3,0.98",
    }


def test_returning_to_a_page_or_changing_a_display_option_refits_nothing(visit, monkeypatch):
    app = visit("estimates", seed=11)
    monkeypatch.setattr(rd, "estimate", None, raising=False)
    app.selectbox(key="regions").select("12").run()
    app.selectbox(key="level").select("0.8").run()
    app.switch_page("pages/clustering.py").run().switch_page("pages/estimates.py").run()
    assert "80% regions" in text(app)


def test_costly_work_waits_for_a_button_that_states_its_cost(visit):
    app = visit("estimates", methods="mle", graph="block_model", n=300)
    assert "takes about" in text(app)
    assert button(app, "Start")
    assert not app.get("plotly_chart")
    assert (
        "minutes"
        in button(visit("paper", table="five-blocks-3000", run="full", sgd=1), "Run").label
    )


def test_a_graph_that_is_too_large_leaves_the_controls_and_says_what_to_do(visit):
    app = visit("estimates", n=100_000)
    assert "lower the sparsity" in app.error[0].value
    assert app.select_slider(key="rho")


def test_a_fault_of_ours_shows_no_traceback(visit, monkeypatch):
    monkeypatch.setattr(positions, "overlaid", None)
    app = visit("estimates")
    assert not app.exception
    assert "settings are kept" in app.error[0].value


def test_the_cache_forgets_the_oldest_beyond_its_bytes():
    for number in range(12):
        cache.put(("test", number), np.empty(2**27, np.uint8))  # never touched, so it costs nothing
    assert cache.get(("test", 0)) is cache.MISSING
    assert cache.get(("test", 11)) is not cache.MISSING
    cache.put("too large", np.empty(2**31, np.uint8))
    assert cache.get("too large") is cache.MISSING


def test_a_stream_that_failed_goes_on_from_where_it_was():
    faults = [rd.InputError("Once.")]

    def numbers():
        yield 1
        if faults:
            raise faults.pop()
        yield 2

    stream = stepwise.Stream(numbers)
    with pytest.raises(rd.InputError):
        list(stream.advance(2))
    list(stream.advance(2))
    assert stream.items == [1, 2]


@pytest.mark.parametrize("link", re.findall(r"^/.*", MANUAL.read_text("utf-8"), re.M))
def test_the_manuals_links_open_as_written(visit, link):
    page, _, query = link[1:].partition("?")
    app = visit(page, **dict(parse_qsl(query)))
    assert "address" not in text(app)
    assert address(app) == dict(parse_qsl(query))


def test_the_start_goes_from_a_link_into_the_script(visit):
    app = visit("export", start="regularised", methods="msle")
    assert "start='regularised'" in app.code[0].value
    assert "start=regularised" in app.code[1].value


@pytest.mark.parametrize(
    ("link", "kind"),
    [
        ({"graph": "directed_blocks", "matrix": "0.5,0.4_0.1,0.5"}, "directed"),
        ({"graph": "two_mode_blocks", "ratio": "2.0"}, "two-mode"),
        ({"graph": "count_blocks", "shape": "two-mode", "dispersion": "1.0"}, "two-mode, weighted"),
        ({"graph": "real_blocks", "matrix": "2.0,-1.0_-1.0,2.0"}, "undirected, weighted"),
    ],
    ids=str,
)
def test_each_kind_of_graph_is_simulated_and_drawn(visit, link, kind):
    app = visit("home", n=50, **link)
    assert f"This network is {kind}." in text(app)
    assert address(app) == link | {"n": "50"}
    assert len(app.get("plotly_chart")) == 2
    assert "50 vertices" in text(app.switch_page("pages/network.py").run())


def test_an_example_keeps_its_weights_unless_a_link_needs_the_papers_kind(visit):
    assert not visit("network", graph="karate").toggle(key="flat").value
    app = visit("estimates", graph="karate", methods="msle,eb")
    assert address(app) == {"graph": "karate", "flat": "1", "methods": "msle,eb"}
    assert "EB" in text(app)
