"""The Compare page on networks in no order, and the command, script and workspace beside it."""

from io import StringIO

import pandas as pd
import pytest

import rdpg_core as rd
from rdpg_core.cli import _parser, main
from rdpg_core.commands.flags import population_recipe_of
from rdpg_core.export.comparison import Compared
from rdpg_core.export.workspace import MAIN, File, SavedWork
from rdpg_core.readers.files import Files
from rdpg_core.recipe.against import EveryPart
from rdpg_core.recipe.networks import Networks
from rdpg_core.recipe.recipe import Recipe
from rdpg_core.recipe.sources import FromFiles
from rdpg_core.recipe.steps import Runner
from tests.conftest import ROOT
from tests.pages.reading import button, table, text
from tests.pages.test_compare import drop
from tests.pages.test_uploads import upload
from tests.pages.test_visitor_work import locker_of
from tests.populations import edge_list, files_of, study, written, zipped

MATRICES, SUBJECTS = study(12, n=20)
SUBJECTS["litter"] = [*"ababcdcdefef"]
FILES = files_of(MATRICES, SUBJECTS)
FOUND = "These 12 networks differ in structure by “strain”"


def listed(files):
    return [(name, content, "") for name, content in files.items()]


def test_the_page_its_script_the_command_and_a_workspace_agree(
    visit, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(written(tmp_path, FILES))
    app = drop(visit("compare", against="files"), *listed(FILES | {"sub-99.txt": b"\0\1" * 50}))
    assert FOUND in text(app) and "sub\\-99" in app.warning[0].value
    app.selectbox(key="repeats").select("litter").run()
    shown = table(app, "guessing")["p, alone"].tolist()

    locker = locker_of(app)
    files = {name: kept.files for name, kept in locker.uploads.items()}
    saved = SavedWork(files, locker.settings.chosen, page="compare")
    restored = upload(visit("network"), "work.rdpg", saved.to_bytes())
    restored.switch_page("pages/compare.py").run()
    assert saved.version == 3 and table(restored, "guessing")["p, alone"].tolist() == shown

    exec(app.switch_page("pages/export.py").run().code[0].value, names := {})
    assert names["many"].effects["p_value"].tolist() == shown and names["many"].repeats == "litter"

    capsys.readouterr()
    assert main(["compare", ".", "--subjects", "participants.csv", "--repeats", "litter"]) == 0
    assert pd.read_csv(StringIO(capsys.readouterr().out))["p_value"].tolist() == shown


def test_a_zip_is_asked_about_its_order_and_then_takes_a_table(visit):
    files = {f"net{k + 1}.txt": edge_list(matrix) for k, matrix in enumerate(MATRICES)}
    app = drop(visit("compare", against="files"), ("study.zip", zipped(files), ""))
    assert "Are these 12 networks in time order?" in app.info[0].value
    assert "Nothing is tested" in text(button(app, "No: show").click().run())
    app.file_uploader[-1].set_value(("other.csv", b"id,sex\nx,f\ny,m\n", "")).run()
    assert "Could not use other" in app.error[0].value and app.get("plotly_chart")
    described = SUBJECTS.assign(participant_id=list(files)).to_csv(index=False).encode()
    assert FOUND in text(app.file_uploader[-1].set_value(("who.csv", described, "")).run())
    assert "snapshots" in text(app.segmented_control(key="ordered").set_value("1").run())


@pytest.mark.parametrize("heading", ["layer", "patient"])
def test_a_column_of_layers_or_subjects_is_mapped_and_two_can_be_compared(visit, heading):
    names = ["friend", "advice", "lunch"] if heading == "layer" else [1, 2, 30]
    rows = [
        f"{line.replace(' ', ',')},{name}"
        for name, matrix in zip(names, MATRICES, strict=False)
        for line in edge_list(matrix).decode().splitlines()
    ]
    content = "\n".join([f"from,to,weight,{heading}", *rows]).encode()
    app = upload(visit("network"), "ties.csv", content).switch_page("pages/compare.py").run()
    assert f"most alike in structure are {names[0]} and {names[2]}" in text(app)
    assert "Before is" in text(app.segmented_control(key="compare").set_value("pair").run())


@pytest.mark.parametrize("together", [True, False])
def test_a_zip_and_its_table_lead_from_the_network_page_to_compare(visit, together):
    study_ = zipped(files_of(MATRICES, SUBJECTS, None) | {"sub-99.txt": b"\0\1" * 50})
    files = listed({"study.zip": study_, "who.csv": FILES["participants.csv"]})
    app = visit("network")
    for dropped in [files] if together else [files[:1], files[1:]]:
        app.switch_page("pages/network.py").run().file_uploader[0].set_value(dropped).run()
    assert FOUND in text(app) and "sub\\-99" in app.warning[0].value


def test_one_edge_list_is_dropped_with_its_table(visit):
    rows = [
        f"{line.replace(' ', ',')},{name}"
        for name, matrix in zip(SUBJECTS["participant_id"], MATRICES, strict=True)
        for line in edge_list(matrix).decode().splitlines()
    ]
    edges = "\n".join(["from,to,weight,subject", *rows]).encode()
    files = listed({"ties.csv": edges, "participants.csv": FILES["participants.csv"]})
    assert FOUND in text(drop(visit("compare", against="files"), *files))


def test_the_report_has_the_map_and_the_vertices():
    source = FromFiles(Files(File("study.zip", zipped(FILES))))
    sections = Compared.of(Networks(Recipe(source, against=EveryPart()), Runner())).sections()
    assert sections["How the networks differ"][0].startswith(FOUND)
    assert set(sections["Where they differ by strain"][1]["vertex"][:2]) == {"0", "1"}


def test_a_saved_population_opens():
    saved = SavedWork.of(File.at(ROOT / "tests/export/version_3_subjects.rdpg"))
    files = saved.uploads[MAIN]
    population = rd.read_population(files.network.open(), files.subjects.open())
    assert population.subjects["strain"].tolist() == ["wild", "mutant"] * 2
    assert saved.settings == {"graph": "upload", "against": "all", "repeats": "sex"}


def test_the_command_makes_the_pages_recipe_for_a_zip(tmp_path):
    network, subjects = File("s.zip", zipped(FILES)), File("t.csv", FILES["participants.csv"])
    written(tmp_path, {file.name: file.content for file in (network, subjects)})
    flags = ["compare", str(tmp_path / "s.zip"), "--subjects", str(tmp_path / "t.csv"), "-d", "3"]
    source = FromFiles(Files(network, subjects=subjects))
    expected = Recipe(source, d=3, against=EveryPart(), ordered=False)
    assert population_recipe_of(_parser().parse_args(flags)) == expected


def test_the_command_does_not_split_one_file_of_a_study_by_its_weights(tmp_path, capsys):
    assert main(["compare", str(written(tmp_path, {"s.zip": zipped(FILES)}) / "s.zip")]) == 1
    assert "holds many networks" in capsys.readouterr().err


def test_the_command_writes_the_vertices_or_the_networks(tmp_path, capsys):
    folder = written(tmp_path, files_of(MATRICES, SUBJECTS, None))
    assert main(["compare", *map(str, sorted(folder.iterdir())), "--unordered"]) == 0
    assert pd.read_csv(StringIO(capsys.readouterr().out))["network"][0] == "sub-01_ses-1_dti"
    assert main(["compare", str(written(folder, FILES)), "--where", "strain"]) == 0
    printed = capsys.readouterr()
    assert FOUND in printed.err and set(pd.read_csv(StringIO(printed.out))["vertex"][:2]) == {0, 1}
