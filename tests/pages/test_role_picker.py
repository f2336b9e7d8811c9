"""An upload that raises a question, and two files on one uploader."""

import pytest

from tests.pages.reading import button, text

TRADE = b"Seller,Buyer,Units,Price\na,b,3,1.5\nb,c,4,0\nc,a,5,9\nc,d,1,2\n"
EDGES, PEOPLE = b"from,to\n1,2\n2,3\n3,1\n3,4\n", b"id,name\n1,Ada\n2,Bo\n3,Cy\n4,Di\n"


def drop(app, **files):
    listed = [(f"{name}.csv", content, "text/csv") for name, content in files.items()]
    return app.file_uploader(key="network file").set_value(listed).run()


def test_no_page_analyses_an_ambiguous_upload_until_its_reading_is_accepted(visit):
    app = drop(visit("network"), trade=TRADE)
    assert "Which is the weight" in text(app)
    assert "4 edges" in text(app.switch_page("pages/estimates.py").run())
    assert not app.get("plotly_chart")
    assert "3 edges" in text(app.selectbox(key="role 3").select("weight").run())
    assert "needs two ends" in text(app.selectbox(key="role 0").select("ignored").run())
    assert button(app, "Use this reading").disabled
    app.selectbox(key="role 0").select("source").run()
    assert button(app, "Use this reading").click().run().subheader[0].value == "Findings"
    assert "('Price', 'weight')" in app.switch_page("pages/export.py").run().code[0].value


def test_a_refused_table_is_mended_with_the_same_pickers(visit):
    app = drop(visit("network"), ties=b"from,to,weight\na,b,1\nb,c,high\n")
    assert "high" in app.error[0].value
    app.selectbox(key="role 2").select("ignored").run()
    button(app, "Use this reading").click().run()
    assert "3 vertices and 2 edges" in text(app.switch_page("pages/network.py").run())


@pytest.mark.parametrize(
    "drops",
    [
        [{"a": PEOPLE, "b": EDGES}],
        [{"a": PEOPLE}, {"b": EDGES}],
        [{"b": EDGES}, {"a": PEOPLE}],
    ],
)
def test_edges_and_vertices_come_in_any_order_and_the_names_are_shown(visit, drops):
    app = visit("network")
    for files in drops:
        drop(app.switch_page("pages/network.py").run(), **files)
    assert "described by a" in text(app.switch_page("pages/network.py").run())
    vertex = app.switch_page("pages/likelihood.py").run().selectbox(key="vertex")
    assert vertex.options == ["Ada", "Bo", "Cy", "Di"]


def test_a_bibliography_gives_its_co_authors_in_two_clicks(visit):
    papers = b"Authors,Title\nAda; Bo,On ties\nBo; Cy; Di,On knots\nDi; Ada,On nets\n"
    app = drop(visit("network"), papers=papers)
    app.button(key="answer 0 1").click().run()
    assert "4 vertices and 5 edges" in text(app)
    assert button(app, "Use this reading").click().run().subheader[0].value == "Findings"


def test_a_refused_vertex_table_can_be_joined_by_row_number(visit):
    people = b"name,team\n" + b"".join(b"p%d,x\n" % k for k in range(12))
    app = drop(visit("network"), edges=EDGES, nodes=people)
    assert "None of its ids" in app.error[0].value
    app.selectbox(key="option join").select((None, 1)).run()
    button(app, "Use this reading").click().run()
    assert "joined by row number" in text(app.switch_page("pages/network.py").run())
