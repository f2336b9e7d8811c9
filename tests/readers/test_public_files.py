import csv
import gzip
import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from rdpg_core.readers import import_network, read_graph
from tests.readers.helpers import as_file


def expected_counts(folder):
    with (folder / "expected.tsv").open() as table:
        rows = csv.DictReader(table, delimiter="\t")
        return {row["file"]: (int(row["vertices"]), int(row["edges"])) for row in rows}


@pytest.mark.parametrize("folder", ["files", "cases"])
def test_every_file_gives_its_counts_and_a_ledger_that_adds_up(shared, folder):
    for name, counts in expected_counts(shared / folder).items():
        imported = import_network(shared / folder / name)
        assert (imported.graph.n_vertices, imported.graph.n_edges) == counts, name
        *steps, (_, edges) = imported.report.ledger()
        assert sum(amount for _, amount in steps) == edges == counts[1], name
        assert json.loads(json.dumps(imported.report.to_dict()))["n_edges"] == edges
        assert f"{edges:,}" in imported.report.text()


def test_content_alone_is_enough_even_compressed_and_in_threads(shared):
    def counts_of(name):
        graph = read_graph(as_file(gzip.compress((shared / "files" / name).read_bytes(), 1)))
        return graph.n_vertices, graph.n_edges

    expected = expected_counts(shared / "files")
    with ThreadPoolExecutor(4) as pool:
        assert dict(zip(expected, pool.map(counts_of, expected), strict=True)) == expected


def test_the_second_matrix_can_be_picked(shared):
    assert read_graph(shared / "files" / "wiki_adj.mat", part="G_FR_Adj").n_edges == 14973


def test_wikipedia_classes_go_by_vertex_number(shared):
    classes = shared / "data" / "wikipedia-classes.txt"
    graph = read_graph(shared / "data" / "wikipedia-edges.txt", classes)
    lines = classes.read_text().split()
    assert graph.attributes["label"].tolist() == [int(lines[int(k) - 1]) for k in graph.names]
