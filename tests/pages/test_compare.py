"""The Compare page, from files, columns, sheets and saved work."""

from dataclasses import replace
from io import BytesIO

import pandas as pd
import pytest

import rdpg_core as rd
from pages.ui.state import server_storage
from pages.ui.state.uploaded import Upload
from rdpg_core.export.workspace import MAIN, SavedWork
from tests import streams
from tests.pages.reading import address, button, table, text
from tests.pages.test_uploads import upload
from tests.pages.test_visitor_work import locker_of

DRAWN = rd.simulate_change(rd.simulate("block_model", 60), share=0.1, snapshots=4)
MARKUP = "<b>*{}*</b>"


def edges(time):
    ends = pd.DataFrame(dict(zip(("from", "to"), DRAWN.graphs[time].edges(), strict=True)))
    return ends.map(MARKUP.format)


YEARS = pd.concat(edges(t).assign(year=2020 + t) for t in range(4)).to_csv(index=False).encode()


def file(name, time):
    return name, edges(time).to_csv(index=False).encode(), "text/csv"


def drop(app, *files):
    return app.file_uploader[-1].set_value(list(files)).run()


def movers(app):
    return set(table(app, "change").query("change != ''")["vertex"])


@pytest.fixture
def app(visit):
    return drop(visit("compare", against="files"), file("day 10.csv", 3), file("day 9.csv", 0))


def test_two_files_are_compared_in_the_order_of_their_names(app):
    assert r"Before is day 9\.csv" in text(app)
    assert "In a simulation" not in text(app)
    assert movers(app) >= {MARKUP.format(row) for row in DRAWN.moved}
    assert "<b>" not in text(app).replace(r"\<", "")
    assert "<b>" not in app.get("plotly_chart")[0].proto.spec.replace(r"\u003c", "<")
    assert address(app).keys() == {"graph", "id"}


def test_a_comparison_comes_back_after_a_reload_and_from_a_saved_workspace(visit, app):
    app.toggle(key="density").set_value(True).run()
    assert "Density aside" in text(app)
    assert text(visit("compare", app, **address(app))) == text(app)
    locker = locker_of(app)
    files = {name: kept.files for name, kept in locker.uploads.items()}
    saved = SavedWork(files, locker.settings.chosen, page="compare").to_bytes()
    restored = upload(visit("network"), "work.rdpg", saved).switch_page("pages/compare.py").run()
    assert text(restored) == text(app)


def test_a_file_that_cannot_be_read_leaves_the_comparison(app):
    before = movers(app)
    drop(app, ("photo.png", b"\x89PNG\0", "image/png"))
    assert "networks are unchanged" in app.error[0].value
    assert movers(app) == before
    drop(app, ("other.csv", b"a,b\nb,c\nc,d\n", "text/csv"))
    assert "0 vertices in common" in app.error[0].value
    assert "be compared with?" in text(button(app, "Remove the later").click().run())


def test_a_column_of_times_is_a_series_whose_bins_can_be_chosen(visit):
    app = upload(visit("network"), "years.csv", YEARS)
    assert "between 2021 and 2022" in text(app.switch_page("pages/compare.py").run())
    app.selectbox(key="bins").select("spans").run().number_input(key="spans").set_value(2).run()
    assert movers(app) >= {MARKUP.format(row) for row in DRAWN.moved}


def test_two_spans_and_spans_of_width_two_are_different_series(visit):
    timed = pd.concat(edges(t).assign(time=2 * t) for t in range(4)).to_csv(index=False).encode()
    app = upload(visit("network"), "times.csv", timed).switch_page("pages/compare.py").run()
    app.selectbox(key="bins").select("spans").run().number_input(key="spans").set_value(2).run()
    assert "Before is" in text(app)
    app.selectbox(key="bins").select("width").run().number_input(key="span").set_value(2.0).run()
    assert "The whole series" in app.segmented_control(key="compare").options
    assert "bins=2.0" in app.switch_page("pages/export.py").run().code[0].value


def test_two_sheets(visit):
    with pd.ExcelWriter(book := BytesIO()) as writer:
        for name, time in (("Spring", 0), ("Autumn", 3)):
            edges(time).to_excel(writer, sheet_name=name, index=False)
    app = upload(visit("network"), "terms.xlsx", book.getvalue()).switch_page("pages/compare.py")
    app.run().segmented_control(key="against").set_value("parts").run()
    assert "Before is Spring, and after is Autumn" in text(app)


@pytest.mark.parametrize("source", ["files", "column", "simulation"])
def test_the_script_repeats_the_comparison(visit, source, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if source == "simulation":
        app = visit("compare", graph="karate", share=20, density=1)
    elif source == "files":
        for name, content, _ in (files := [file("a.csv", 0), file("b.csv", 3)]):
            (tmp_path / name).write_bytes(content)
        app = drop(visit("compare", against="files"), *files)
    else:
        (tmp_path / "years.csv").write_bytes(YEARS)
        app = upload(visit("network"), "years.csv", YEARS).switch_page("pages/compare.py").run()
        app.toggle(key="flat").set_value(True).run()
        app.segmented_control(key="compare").set_value("pair").run()
    shown = table(app, "change")["p, any change"]
    exec(app.switch_page("pages/export.py").run().code[0].value, names := {})
    assert names["change"].ranked()["p_value"].tolist() == shown.tolist()


def test_an_upload_asks_for_a_second_network_and_simulates_on_a_click(visit):
    app = upload(visit("network"), *file("a.csv", 0)[:2]).switch_page("pages/compare.py").run()
    assert "be compared with?" in text(app)
    assert not app.get("plotly_chart")
    app.segmented_control(key="against").set_value("simulation").run()
    assert "In a simulation" in text(app)


def test_a_reading_option_reaches_every_file_and_a_new_network_drops_them(visit):
    content = edges(0).assign(weight=lambda t: 1 + t.index % 3).to_csv(index=False).encode()
    app = drop(visit("compare", against="files"), *[(n, content, "text/csv") for n in "ab"])
    kept = locker_of(app).uploads
    first = kept[MAIN].files
    kept[MAIN] = Upload.read(replace(first, options=replace(first.options, threshold=1)))
    assert "no more than chance would make them \\(p = 1\\)" in text(app.run()).replace("\\=", "=")
    upload(app.switch_page("pages/network.py").run(), *file("c.csv", 1)[:2])
    assert list(locker_of(app).uploads) == [MAIN]


def test_files_that_do_not_fit_replace_nothing(app, monkeypatch):
    before = dict(locker_of(app).uploads)
    monkeypatch.setattr(server_storage, "BYTES", int(1.2 * server_storage._weigh([locker_of(app)])))
    app.file_uploader[0].set_value(file("new.csv", 1))
    drop(app, *(file(f"later {k}.csv", k) for k in range(4)))
    assert "networks are unchanged" in app.error[0].value
    assert locker_of(app).uploads == before


def test_two_files_of_one_name_are_two_in_the_script(visit):
    app = drop(visit("compare", against="files"), file("edges.csv", 0), file("edges.csv", 3))
    assert "edges (2).csv" in app.switch_page("pages/export.py").run().code[0].value


def test_a_series_opens_on_its_strongest_break_with_the_exact_tests_folded(visit):
    links, month = streams.stream(streams.BREAK, 0, n=60, months=12, links_per_vertex=20)
    app = upload(visit("network"), "mail.csv", streams.as_csv(links).getvalue())
    app.switch_page("pages/compare.py").run()
    assert table(app, "moved most")["from"][1] == month
    assert "Positions just after the break" in text(app)
    assert "independent draws would" not in text(app)
    app.session_state["expander The exact test of each step"] = True
    assert "independent draws would at 1 of 11 steps" in text(app.run())
