"""Times whose order cannot be known are asked about, and the answer is kept on every path."""

import pandas as pd
import pytest

import rdpg_core as rd
from rdpg_core.cli import main
from rdpg_core.export.workspace import SavedWork
from rdpg_core.readers.files import File, Files
from rdpg_core.recipe.against import ByColumn
from rdpg_core.recipe.recipe import Recipe
from rdpg_core.recipe.sources import FromFiles
from tests.pages.reading import button, text
from tests.pages.test_uploads import upload

PHASES = ["plan", "hire", "dig", "build", "wire", "paint", "test", "open, soft", "run", "close"]


@pytest.fixture(scope="module")
def links():
    graphs = rd.simulate_change(rd.simulate("block_model", 40), 0.5, snapshots=10).graphs
    tables = [
        pd.DataFrame(dict(zip(("from", "to"), graph.edges(), strict=True))).assign(phase=phase)
        for phase, graph in zip(PHASES, graphs, strict=True)
    ]
    return pd.concat(tables).sort_values("phase").to_csv(index=False).encode()


def test_the_page_names_no_break_until_the_whole_order_is_given(visit, links):
    app = upload(visit("network"), "works.csv", links).switch_page("pages/compare.py").run()
    assert "In what order" in text(app)
    assert "In what order" in text(app.multiselect[0].set_value(PHASES[:3]).run())
    assert "at paint" in text(app.multiselect[0].set_value(PHASES).run())
    button(app, "Use the order of the rows").click().run()
    assert app.multiselect[0].value == sorted(PHASES)
    assert "In what order" not in text(app)


def test_a_workspace_and_its_script_keep_the_order(visit, links):
    source = FromFiles(Files(File("works.csv", links)))
    recipe = Recipe(source, against=ByColumn("phase", order=tuple(PHASES)))
    app = upload(visit("network"), "a.rdpg", SavedWork.of_recipe(recipe, "compare").to_bytes())
    assert "at paint" in text(app.switch_page("pages/compare.py").run())
    assert f"order={tuple(PHASES)!r}" in recipe.against.networks(recipe).code()


def test_the_command_asks_and_takes_the_answer(links, tmp_path, capsys):
    (path := tmp_path / "works.csv").write_bytes(links)
    assert main(["compare", str(path)]) == 0
    assert "--order" in capsys.readouterr().err
    assert main(["compare", str(path), "--order", *PHASES]) == 0
    assert "at paint" in capsys.readouterr().err
