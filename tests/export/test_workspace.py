import json
import tracemalloc
import zipfile
from io import BytesIO
from pathlib import Path

import numpy as np
import pytest

from pages.ui.state.uploaded import read_all
from rdpg_core.errors import InputError
from rdpg_core.export.workspace import MAIN, File, Files, SavedWork, is_workspace
from rdpg_core.graphs import edits
from rdpg_core.readers import ReadOptions, read_graph
from rdpg_core.readers.common import limits
from tests.readers.helpers import weights_of

# Written once by the first release that could, and never to be written again.
VERSION_1 = File("version_1.rdpg", Path(__file__).with_name("version_1.rdpg").read_bytes())
MANIFEST = "rdpg-workspace.json"


def members_of(content):
    archive = zipfile.ZipFile(BytesIO(content))
    return {name: archive.read(name) for name in archive.namelist()}


def altered(change=lambda manifest: None, **replaced):
    members = members_of(VERSION_1.content)
    manifest = json.loads(members[MANIFEST])
    change(manifest)
    stream = BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in (members | {MANIFEST: json.dumps(manifest)} | replaced).items():
            archive.writestr(name, content)
    return File("altered.rdpg", stream.getvalue())


def test_a_version_1_file_still_opens():
    work = SavedWork.of(VERSION_1)
    assert (work.page, work.settings["vertex"], list(work.uploads)) == (
        "what_if",
        "Zoë",
        [MAIN, "after"],
    )
    graph = work.uploads[MAIN].read().graph
    assert (graph.n_vertices, graph.n_edges, graph.attributes["team"].nunique()) == (8, 13, 2)
    assert work.uploads["after"].read().graph.n_edges == 3
    for edit in work.edits["upload"]:
        graph = edit.apply(graph)
    assert set(graph.names) == {"Ada", "Bo", "Cy", "Ed", "Fay", "Zoë", "Ivy"}


def test_saving_gives_back_the_same_work_and_stores_a_shared_file_once():
    file = File("../ü.csv", bytes(range(256)))
    uploads = {f"day {k}": Files(file, None, ReadOptions(columns=(k, 0))) for k in (3, 1, 2)}
    work = SavedWork(uploads, {"d": "3"}, SavedWork.of(VERSION_1).edits, "compare")
    restored = SavedWork.of(File("x", work.to_bytes()))
    assert restored == work
    assert list(restored.uploads) == list(uploads)
    assert list(members_of(work.to_bytes())) == [MANIFEST, "files/1"]


def test_every_kind_of_edit_is_in_the_fixture():
    kinds = {kind for kind in vars(edits).values() if hasattr(kind, "__dataclass_fields__")}
    kinds = {kind for kind in kinds if hasattr(kind, "apply")}
    assert set(map(type, SavedWork.of(VERSION_1).edits["upload"])) == kinds


def test_a_workspace_is_known_by_its_content_or_its_name():
    assert is_workspace(File("renamed.zip", VERSION_1.content[:100]))
    assert is_workspace(File("empty.RDPG", b""))
    assert not is_workspace(File("ties.csv", b"a,b\n"))


def test_a_newer_file_asks_for_an_upgrade():
    with pytest.raises(InputError, match=r"newer.*version 4.*Upgrade"):
        SavedWork.of(altered(lambda manifest: manifest.update(version=4, uploads="changed")))


@pytest.mark.parametrize(
    "change",
    [
        lambda manifest: manifest.pop("version"),
        lambda manifest: manifest.update(settings={"d": 2}),
        lambda manifest: manifest["uploads"][MAIN]["network"].update(path="files/9"),
        lambda manifest: manifest["uploads"][MAIN]["options"].update(encoding=5),
        lambda manifest: manifest["uploads"][MAIN]["options"].update(colour="red"),
        lambda manifest: manifest["uploads"][MAIN]["options"].update(threshold=10**400),
        lambda manifest: manifest["uploads"][MAIN]["options"].update(roles=[[0, "source", 1]]),
        lambda manifest: manifest["edits"]["upload"][0].update(edit="shuffle"),
        lambda manifest: manifest["edits"]["upload"][0].update(others=[["Bo"]]),
        lambda manifest: manifest["edits"]["upload"][0].pop("vertex"),
    ],
)
def test_a_wrong_entry_is_called_damage(change):
    with pytest.raises(InputError, match="workspace is damaged"):
        SavedWork.of(altered(change))


def test_a_cut_or_changed_file_is_refused_or_unharmed():
    rng, content, whole = np.random.default_rng(0), VERSION_1.content, SavedWork.of(VERSION_1)
    for place in rng.integers(len(content), size=200):
        with pytest.raises(InputError, match="damaged"):
            SavedWork.of(File("cut.rdpg", content[:place]))
        changed = content[:place] + bytes([content[place] ^ 0x55]) + content[place + 1 :]
        try:
            assert SavedWork.of(File("changed.rdpg", changed)) == whole
        except InputError as error:
            assert "damaged" in str(error) or "limit" in str(error)


def test_the_readers_limits_hold(monkeypatch):
    monkeypatch.setitem(limits.LIMITS, "unpacked bytes", 10_000)
    with pytest.raises(InputError, match="limit of 10,000 unpacked bytes"):
        SavedWork.of(altered(**{"files/1": bytes(20_000)}))


def test_a_workspace_is_not_mistaken_for_a_zipped_network():
    with pytest.raises(InputError, match="saved workspace"):
        read_graph(VERSION_1.open())


def test_a_version_2_file_still_opens_and_only_its_options_need_that_version():
    work = SavedWork.of(File.at(Path(__file__).with_name("version_2.rdpg")))
    imported = work.uploads[MAIN].read()
    assert imported.report.roles == ("list", "source", "time", "weight", "ignored")
    assert imported.graph.weighted_edges()[2].tolist() == [1400, 1400, 2500, 2500]
    assert work.uploads[MAIN].options.day_first
    saved = (members_of(each.to_bytes())[MANIFEST] for each in (work, SavedWork.of(VERSION_1)))
    assert [json.loads(manifest)["version"] for manifest in saved] == [2, 1]


def test_a_version_3_file_still_opens():
    work = SavedWork.of(File.at(Path(__file__).with_name("version_3.rdpg")))
    graph = work.uploads[MAIN].read().graph
    assert weights_of(graph) == {"2>1": 3, "3>1": 1, "1>2": 2}
    assert graph.display_names == ("Ada", "Bo", "Cy")
    assert json.loads(members_of(work.to_bytes())[MANIFEST])["version"] == 3


def many_mentions(manifest):
    manifest["uploads"] = {str(k): manifest["uploads"][MAIN] for k in range(500)}


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: altered(many_mentions, **{"files/1": bytes(2**22)}), "unpacked bytes"),
        (lambda: altered(**{MANIFEST: bytes(2**26 + 1)}), "larger than"),
        (lambda: altered(**{MANIFEST: b"[" + b"[]," * 400_000 + b"0]"}), "too many entries"),
    ],
)
def test_a_small_file_is_refused_before_it_takes_much_memory(make, cause):
    file = make()
    tracemalloc.start()
    with pytest.raises(InputError, match=cause):
        SavedWork.of(file)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**22


def test_many_snapshots_fit_but_reading_stops_once_they_plainly_cannot(monkeypatch):
    uploads, reads, read = SavedWork.of(altered(many_mentions)).uploads, [], Files.read
    assert len(uploads) == 500
    monkeypatch.setattr(Files, "read", lambda files: reads.append(files) or read(files))
    with pytest.raises(InputError, match="500 networks would take more memory"):
        read_all(uploads, room=100_000)
    assert len(reads) == 1
