"""Archives and workbooks."""

import bz2
import gzip
import io
import lzma
import tarfile

import openpyxl
import pytest

from rdpg_core import InputError
from tests.readers.helpers import column, edges_of, load, pairs, saved, zipped

EDGES = "source,target\na,b\nb,c\n"


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_compressed_files(module):
    assert edges_of(load(module.compress(EDGES.encode())).graph) == pairs("a-b b-c")


def test_a_tar_as_konect_packs_it():
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:bz2") as archive:
        for name, content in {"x/meta.x": b"name: x\n", "x/out.x": b"% sym\n1 2\n"}.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    assert load(packed.getvalue()).report.parts == ("x/out.x",)


def test_a_zip_is_searched_for_its_network_and_vertex_table():
    members = {
        "README.txt": "see the\nweb site\n",
        "__MACOSX/._x": "\0",
        "nodes.csv": "id,k\nd,1\na,2",
    }
    imported = load(zipped(members | {"about.txt": "Made in\nMay 2020\n", "ties.csv": EDGES}))
    assert imported.report.part == "ties.csv"
    assert column(imported.graph, "k") == {"a": 2, "d": 1}


def test_a_vertex_table_that_does_not_fit_is_only_a_note():
    graph = load(zipped({"edges.csv": EDGES, "nodes.csv": "id,k\nx,1\n"})).graph
    assert graph.n_vertices == 3
    assert any(note.startswith("Did not use 'nodes.csv'") for note in graph.notes)


def test_the_first_sheet_that_is_a_network_is_read():
    content = workbook(
        Empty=[],
        People=[["Name", "Town"], ["a", "Rome"], ["b", "Oslo"]],
        Work=[[], [None, "Ties at work"], [None, "From", "To"], [None, 1, 2.0], [None, 2, None]],
        Play=[["a", "b"], ["b", "c"]],
    )
    imported = load(content)
    assert (imported.report.part, edges_of(imported.graph)) == ("Work", pairs("1-2"))
    assert [row.line for row in imported.report.skipped] == [2, 5]
    assert edges_of(load(content, part="Play").graph) == pairs("a-b b-c")
    with pytest.raises(InputError, match="one of 'Empty', 'People'"):
        load(content, part="Rest")


def test_a_sheet_inside_a_zip_can_be_picked():
    content = zipped({"book.xlsx": workbook(One=[[1, 2], [2, 3]], Two=[[4, 5], [5, 6]])})
    parts = load(content).report.parts
    assert parts == ("book.xlsx > One", "book.xlsx > Two")
    assert load(content, part=parts[1]).graph.names == ("4", "5", "6")


def test_a_workbook_can_be_the_vertex_table():
    table = workbook(Sheet=[["id", "age"], ["a", 30], ["c", 41]])
    assert column(load(EDGES, vertices=table).graph, "age") == {"a": 30, "c": 41}


def test_ids_that_a_spreadsheet_has_rounded_are_reported():
    graph = load(workbook(Sheet=[["from", "to"], [1234567890123456789, 5]])).graph
    assert "over 15 digits" in graph.notes[0]
