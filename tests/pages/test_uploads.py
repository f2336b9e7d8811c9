import pytest

import rdpg_core as rd
from pages.ui.panels.sidebar import sidebar
from tests.pages.reading import address, button, table, text

EDGES = (
    b"from,to,weight\nAda,Bo,1\nBo,Cy,3\nCy,Ada,3\nCy,Di,3\nDi,Ed,3\nEd,Di,1\nEd,Ed,1\nFay,Gus,1\n"
)


def upload(app, name, content, key="network file"):
    """Drop a file on the Network page, and come back from wherever that leads."""
    app.switch_page("pages/network.py").run()
    app.file_uploader(key=key).set_value((name, content, "text/plain")).run()
    return app.switch_page("pages/network.py").run()


@pytest.fixture
def app(visit):
    return upload(visit("network", seed=2), "friends.csv", EDGES)


def test_an_upload_becomes_the_graph_and_stays_out_of_the_address(app):
    assert "7 vertices and 7 edges" in text(app)
    app.toggle(key="flat").set_value(True).run()
    app.switch_page("pages/likelihood.py").run().selectbox(key="vertex").select("Cy").run()
    assert "vertex Cy" in text(app)
    assert address(app).keys() == {"graph", "id"}
    app.selectbox(key="graph").select("karate").run()
    assert address(app) == {"graph": "karate", "seed": "2"}


def test_an_upload_leads_to_findings_with_its_report_a_click_away(visit):
    app = visit("network").file_uploader(key="network file").set_value(("x.csv", EDGES, "text/csv"))
    assert (app := app.run()).subheader[0].value == "Findings"
    assert table(button(app, "Import report").click().run(), "what")["count"][0] == 8


def test_a_failed_upload_leaves_the_graph_in_place(app):
    upload(app, "photo.png", b"\x89PNG\r\n\x1a\n\0\0\0")
    assert "current graph is unchanged" in app.error[0].value
    assert any("7 vertices" in line.value for line in app.markdown)
    assert "7 vertices" in text(
        app.switch_page("pages/home.py").run().switch_page("pages/network.py").run()
    )


def test_the_largest_component_is_a_visible_choice(app):
    assert "leaving out 2 vertices" in text(button(app, "Keep the largest").click().run())
    assert app.toggle(key="largest").value


def test_the_report_reconciles_and_a_guess_can_be_overridden(app):
    app.query_params["network"] = "report"
    assert table(app.run(), "what")["count"].tolist()[:3] == [8, -1, 7]
    next(box for box in app.number_input if "weight above" in box.label).set_value(2.0)
    assert "4 edges" in text(button(app, "Read it again").click().run())
    assert "'friends.csv', threshold=2.0" in app.switch_page("pages/export.py").run().code[0].value


def test_a_vertex_table_brings_labels_and_unlabelled_vertices_are_counted(app):
    upload(app, "people.csv", b"id,team\nAda,x\nBo,x\nCy,x\nDi,y\nEd,y\n", "vertex file")
    assert app.selectbox(key="labels").value == "team"
    assert "2 vertices with no label" in text(app.switch_page("pages/clustering.py").run())


def test_a_vertex_table_is_not_forced_on_the_next_network(app):
    upload(app, "people.csv", b"id,team\nAda,x\nBo,y\n", "vertex file")
    assert "3 vertices and 2 edges" in text(upload(app, "other.csv", b"a,b\nb,c\n"))


def test_a_graph_that_cannot_be_clustered_can_still_be_exported(visit):
    app = upload(visit("network", clusterer="gmm"), "pair.csv", b"a,b\n")
    app = app.switch_page("pages/export.py").run()
    assert "leave out clusters" in text(app)
    assert "rd.cluster" not in app.code[0].value


def test_pasted_text_is_read(visit):
    app = visit("network")
    app.text_area(key="pasted").set_value("a b\nb c\n")
    assert "3 vertices and 2 edges" in text(button(app, "Read it").click().run())


@pytest.mark.parametrize("name", ["data/football.gml", "networks/ukfaculty_directed.edges.csv"])
def test_with_nothing_set_an_upload_gets_what_analyse_gives(visit, shared, monkeypatch, name):
    found, draw = [], sidebar.draw

    def with_findings():
        setup = draw()
        in_three = setup.using(k=3).recipe.findings
        found.append((setup, setup.findings(), setup.run(in_three), in_three.code()))
        return setup

    app = visit("network")
    monkeypatch.chdir((path := shared / name).parent)
    upload(app, path.name, path.read_bytes())
    monkeypatch.setattr(sidebar, "draw", with_findings)
    assert "Initial embedding: the" in text(app.run())
    setup, findings, in_three, code = found[-1]
    expected = rd.analyse(rd.read_graph(path, as_it_is=True))
    assert (setup.d, setup.start, findings.notes) == (expected.d, expected.start, expected.notes)
    assert (setup.graph.adjacency != expected.graph.adjacency).nnz == 0
    assert eval(code).clusters.tolist() == in_three.clusters.tolist()
    app.slider(key="d").set_value(1).run()
    assert found[-1][1].d == 1


def test_an_upload_opens_as_what_it_is_and_can_be_flattened(app):
    assert "This network is directed, weighted" in text(app)
    app.segmented_control(key="weights").set_value("log").run().switch_page("pages/export.py").run()
    assert "graph = unscaled.with_weights('log')" in app.code[0].value
    app.toggle(key="flat").set_value(True).run()
    assert "as_it_is=True).flattened()" in app.code[0].value


def test_two_modes_can_be_asked_for(visit):
    app = upload(visit("network"), "pairs.csv", b"a,b\n1,2\n2,3\n3,1\n1,1\n")
    button(app, "Import report").click().run()
    next(box for box in app.selectbox if box.label == "The two ends are").select(True)
    assert "6 vertices (3 + 3)" in text(button(app, "Read it again").click().run())


def test_a_selection_follows_names_across_pages_and_parts(app):
    app.toggle(key="flat").set_value(True).run()
    app.session_state["settings"].chosen |= {"vertex": "Di", "selection": '["Di", "Gus", "Bo"]'}
    assert button(app.run(), "Clear the 3 selected")
    assert button(app.toggle(key="largest").set_value(True).run(), "Clear the 2 selected")
    assert app.switch_page("pages/likelihood.py").run().selectbox(key="vertex").value == "Di"
    app.selectbox(key="vertex").select("Ada").run()
    assert button(app.switch_page("pages/home.py").run(), "Clear the 1 selected")
