import pandas as pd

from rdpg_core.export.workspace import SavedWork
from rdpg_core.readers.files import File, Files
from rdpg_core.recipe.recipe import Recipe
from rdpg_core.recipe.sources import FromFiles
from tests.pages.reading import table, text
from tests.planted import planted, within
from tests.worded import as_text, blocks_of, topic_counts

COLUMN = "abstract, *short*"


def papers(visit):
    graph = planted(120, within(3, 8), 8)
    links = pd.DataFrame(dict(zip(("source", "target"), graph.edges(), strict=True)))
    words = as_text(topic_counts(blocks_of(graph), on_topic=0.7))
    vertices = pd.DataFrame({"id": graph.names, COLUMN: words})
    files = (
        File(f"{x}.csv", y.to_csv(index=False).encode()) for x, y in enumerate((links, vertices))
    )
    work = SavedWork.of_recipe(Recipe(FromFiles(Files(*files))), "findings")
    app = visit("network")
    app.file_uploader(key="network file").set_value(("a.rdpg", work.to_bytes(), "")).run()
    return app.switch_page("pages/findings.py").run()


def test_one_switch_adds_the_text_and_takes_it_away_again(visit):
    app = papers(visit)
    before = table(app, "main members")
    assert app.toggle(key="use covariates").label.startswith("Also use *abstract")
    app.toggle(key="use covariates").set_value(True).run()
    assert "so the groups come from both" in text(app)
    assert any("The links alone give" in caption.value for caption in app.caption)
    assert table(app, "main members")["group name"].str.fullmatch(r"w\d+, w\d+, w\d+").all()
    assert f"covariates={[COLUMN]!r}" in app.switch_page("pages/export.py").run().code[0].value
    app.switch_page("pages/findings.py").run().toggle(key="use covariates").set_value(False).run()
    assert table(app, "main members").equals(before)


def test_there_is_no_switch_without_text_and_a_wrong_column_is_named(visit):
    app = visit("findings", graph="karate", covariates='["clubb"]')
    assert "use covariates" not in [toggle.key for toggle in app.toggle]
    assert "must be a list of columns" in text(app)
