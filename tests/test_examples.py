import csv
import hashlib
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

from rdpg_core import InputError, examples
from rdpg_core.examples import EXAMPLES, Download, is_available, load_example

SIZES = {
    "karate": (34, 78, 2),
    "les_miserables": (77, 254, None),
    "florentine": (15, 20, None),
    "davis": (32, 89, 2),
    "polblogs": (1490, 16715, 2),
    "wikipedia": (1382, 18857, 6),
    "football": (115, 613, 12),
    "polbooks": (105, 441, 3),
    "dolphins": (62, 159, 2),
}
GML = b"graph [ node [ id 0 gt 1 ] node [ id 1 gt 2 ] edge [ source 0 target 1 ] ]"


@pytest.fixture
def served(tmp_path, monkeypatch):
    """The file that a loopback server gives as the dolphins, with an empty cache."""
    (tmp_path / "remote.gml").write_bytes(GML)
    server = HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path))
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    url = f"http://127.0.0.1:{server.server_port}/remote.gml"
    download = Download(url, hashlib.sha256(GML).hexdigest())
    monkeypatch.setattr(examples, "DOWNLOADS", {"dolphins.gml": download})
    monkeypatch.setenv("RDPG_DATA_DIR", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    yield tmp_path / "remote.gml"
    server.shutdown()
    server.server_close()


@pytest.mark.parametrize("key", EXAMPLES)
def test_examples_have_their_published_sizes(key, request, monkeypatch):
    example = EXAMPLES[key]
    if not example.bundled:
        monkeypatch.setenv("RDPG_DATA_DIR", str(request.getfixturevalue("shared") / "data"))
    assert is_available(key)
    graph = load_example(key)
    groups = example.label_column and graph.attributes[example.label_column].nunique()
    assert (graph.n_vertices, graph.n_edges, groups) == SIZES[key]
    assert not graph.adjacency.diagonal().any()


def test_addresses_and_checksums_are_the_registered_ones(shared):
    with (shared / "data" / "registry.tsv").open() as table:
        rows = csv.DictReader(table, delimiter="\t")
        assert {row["file"]: (row["url"], row["sha256"]) for row in rows} == examples.DOWNLOADS


def test_an_example_is_fetched_once(served):
    assert not is_available("dolphins")
    assert load_example("dolphins").n_edges == 1
    served.unlink()
    assert is_available("dolphins")
    assert load_example("dolphins").n_edges == 1


def test_a_damaged_copy_is_fetched_again(served):
    examples.data_folder().mkdir()
    (examples.data_folder() / "dolphins.gml").write_bytes(GML[:20])
    assert not is_available("dolphins")
    assert load_example("dolphins").n_edges == 1


def test_a_failed_download_says_which_file_to_put_where(served):
    served.unlink()
    with pytest.raises(InputError, match=r"Save http://127\S+ as \S+cache.dolphins\.gml"):
        load_example("dolphins")


def test_a_download_with_the_wrong_checksum_is_not_kept(served):
    served.write_bytes(GML + b" ")
    with pytest.raises(InputError, match="wrong checksum"):
        load_example("dolphins")
    assert not list(examples.data_folder().iterdir())


def test_an_unknown_example():
    with pytest.raises(InputError, match="must be one of 'karate'"):
        load_example("chess")
