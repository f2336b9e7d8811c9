"""What is asked about a reading, what is not, and which of two files is the network."""

import itertools

import pytest

import rdpg_core as rd
from rdpg_core.readers import files, import_network
from rdpg_core.readers.files import Dropped, File, Files, pair
from tests.readers.helpers import load


def rows(header, lines):
    return "".join(",".join(map(str, line)) + "\n" for line in [header.split(), *lines] if line)


RING = [(f"v{k}", f"v{(k + 1) % 12}") for k in range(12)]
AMBIGUOUS = {
    "have no link": rows("from to", [("a", "b"), *((f"v{k}", "") for k in range(9))]),
    "Every pair": rows("from to note", [(*x, "p") for x in itertools.permutations("abcde", 2)]),
    "to itself": rows("from to", [("a", "b"), *((x, x) for x in "ab" * 3)]),
    "became vertices": rows("from to", [*RING, ("Source", "Target")]),
    "as one name": rows("from to", [*RING, ("v1", "p;q")]),
    "they could be": rows("user item shop", itertools.product("abcde", "pqrst", "vwxyz")),
    "more under 'cc'": rows("from to cc", [(u, v, "v5" if u < v else "v3") for u, v in RING]),
    "numbers under 'kg', 'km'": rows(
        "from to kg km", [(*x, k % 5, k % 7) for k, x in enumerate(RING)]
    ),
    "pieces of two": rows("from to", [(f"a{k}", f"b{k}") for k in range(9)]),
    "has only 2 values": rows("person club", [(f"p{k}", "xy"[k % 2]) for k in range(12)]),
    "No name is under both": rows("aa bb", itertools.islice(itertools.product("abcd", "wxyz"), 9)),
    "fractions": rows("", [(k / 4, k % 5) for k in range(30)]),
    "dates": rows("from to", [(f"2020-01-1{k}", f"2020-01-1{k + 1}") for k in range(5)]),
    "a row with 0": rows("from to reply", [(*x, k % 2) for k, x in enumerate(RING)]),
    "count as 1": rows("from to kg", [(*x, "" if k else 7) for k, x in enumerate(RING)]),
    "each of its headings": rows("place tall wide deep", [(x, 0, 1.5, 2) for x in "abcde"]),
}


@pytest.mark.parametrize("found", AMBIGUOUS)
def test_a_question_comes_first_and_a_confirmed_plan_ends_the_asking(found):
    imported = load(AMBIGUOUS[found], as_it_is=True)
    questions = imported.report.questions
    assert found in " ".join(questions)
    assert all(question.endswith("?") for question in questions)
    assert imported.graph.notes[: len(questions)] == questions
    options = imported.report.confirming(rd.readers.ReadOptions(as_it_is=True))
    assert load(AMBIGUOUS[found], **vars(options)).report.questions == ()


def test_a_vertex_table_of_other_vertices_is_asked_about():
    table = rows("id k", [(f"v{k}", 1) for k in range(10, 30)])
    assert (
        "a row for only 2 of 12" in load(rows("from to", RING), vertices=table).report.questions[0]
    )


@pytest.mark.parametrize("as_it_is", [False, True])
def test_clean_public_files_are_not_asked_about(shared, as_it_is):
    paths = [path for path in (shared / "files").iterdir() if path.suffix in (".csv", ".edges")]
    paths += [*shared.glob("attributed/*.edges.csv"), shared / "series/gulf_events.edges.csv"]
    options = rd.readers.ReadOptions(as_it_is=as_it_is)
    assert [p.name for p in paths if import_network(p, None, options).report.questions] == []


def test_a_note_calls_a_network_two_mode_only_if_it_was_read_so():
    text = "user,item\na,x\nb,x\n"
    assert "two-mode" not in load(text).report.text()
    assert "Read a two-mode network" in load(text, as_it_is=True).report.text()


EDGES = File("a", rows("", [(k, (k + 1) % 12) for k in range(12)]).encode())


@pytest.mark.parametrize(
    "table",
    [
        rows("id name team", [(k, f"person number {k}", k % 2) for k in range(12)]),
        rows("member age years", [(k, 30 + k % 5, k % 4) for k in range(12)]),
        rows("", [(k, "xy"[k % 2]) for k in range(12)]),
        rows("", [("xy"[k % 2],) for k in range(12)]),
    ],
)
def test_a_vertex_table_is_known_in_either_order_and_by_itself(table):
    table = File("b", table.encode())
    assert pair(EDGES, table)[0] == pair(table, EDGES)[0] == Files(EDGES, table)
    assert Dropped(EDGES).described_by(Dropped(table))


def test_pairing_parses_each_file_once(monkeypatch):
    parsed, parse = [], files.parse_network
    monkeypatch.setattr(files, "parse_network", lambda f, o: parsed.append(f.name) or parse(f, o))
    table = File(
        "b", rows("member age years", [(k, 30 + k % 5, k % 4) for k in range(12)]).encode()
    )
    assert list(pair(table, EDGES)[1]().graph.attributes) == ["age", "years"]
    assert sorted(parsed) == ["a", "b"]


def test_another_network_is_no_vertex_table():
    other = File("b", rows("id from to", [(k, k, k * 5 % 12) for k in range(12)]).encode())
    assert not Dropped(EDGES).described_by(Dropped(other))
    pieces = File("b", rows("", [(f"a{k}", f"b{k}") for k in range(20)]).encode())
    assert not Dropped(EDGES).described_by(Dropped(pieces))
    with pytest.raises(rd.InputError, match="Compare"):
        pair(other, File("c", b"source,target\na,b\n"))


@pytest.mark.parametrize(
    ("edges", "table", "shown"),
    [
        ("1,2\n2,3\n", "id,Name\n1,Ada\n2,Bo\n3,Cy\n", ("Ada", "Bo", "Cy")),
        ("1,2\n2,3\n", "id,label\n1,Ada\n2,1\n3,\n", ("Ada", "1 (2)", "3")),
        ("1,2\n2,3\n", "id,label\n1,x\n2,x\n3,y\n", ("1", "2", "3")),
        ("a,b\nb,c\n", "id,name\na,Ada\nb,Bo\nc,Cy\n", ("a", "b", "c")),
    ],
)
def test_numbered_vertices_are_shown_by_name_but_classes_are_no_names(edges, table, shown):
    graph = load(edges, vertices=table).graph
    assert graph.display_names == shown
    assert list(map(graph.find, shown)) == list(map(graph.find, graph.names)) == [0, 1, 2]


@pytest.mark.parametrize(
    ("edges", "table", "names"),
    [
        ("user_id,item_id\n1,1\n2,1\n", None, ("user", "item")),
        ("from,to\n1,3\n2,3\n", "id,mode\n1,firm\n2,firm\n3,director\n", ("firm", "director")),
        ("from,to\n1,3\n2,3\n", None, ("First mode", "Second mode")),
        ("Plant,x,y,z\na,1,0,0\nb,0,1,1\n", None, ("Plant", "Columns")),
    ],
)
def test_sides_are_named_by_the_headings_or_a_column(edges, table, names):
    assert load(edges, vertices=table, two_mode=True).graph.side_names == names
