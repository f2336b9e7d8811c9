"""Missing names, case, direction, joins, lists and JSON: what is asked, and each way to answer."""

import itertools
import json
import random
import shlex
from dataclasses import replace
from io import BytesIO

import networkx as nx
import pandas as pd
import pytest

import rdpg_core as rd
from rdpg_core import cli
from rdpg_core.readers import ReadOptions, import_network
from tests.readers.helpers import column, edges_of, load, pairs, weights_of

NAMES = ["kit", "ann", "jo", "eli", "bob", "lee", "cy", "hal", "dee", "ivy", "fay", "gus"]


def table(header, rows):
    return "".join(",".join(map(str, row)) + "\n" for row in [header.split(), *rows])


RING = list(zip(NAMES, NAMES[1:] + NAMES[:1], strict=True))
RETWEETS = [*itertools.product(NAMES[3:], NAMES[:2]), (NAMES[0], NAMES[1])]
NUMBERED = table("from to", [(k, k % 6 + 1) for k in range(1, 7)])
RANKED = table("name team rank", zip("abcdef", "xxxyyy", [4, 2, 6, 1, 3, 5], strict=True))


def asked(text, **options):
    return " ".join(load(text, as_it_is=True, **options).report.questions)


@pytest.mark.parametrize(
    ("name", "options", "counts", "question"),
    [
        ("serial_numbers.csv", {}, (12, 26), ""),
        ("two_amounts.csv", {}, (8, 30), "'VoT'"),
        ("retweets.csv", {}, (12, 19), "have a direction"),
        ("followers.csv", {}, (12, 36), "right way round"),
        ("missing_names.csv", {}, (13, 26), "missing name"),
        ("missing_names.csv", {"missing": ["NA"]}, (12, 14), ""),
        ("mixed_case.csv", {}, (18, 16), "only in case"),
        ("mixed_case.csv", {"ignore_case": True}, (8, 16), ""),
        ("authors.csv", {"roles": {"Author(s) ID": "list"}}, (12, 25), ""),
        ("vosviewer.json", {}, (4, 4), ""),
        ("edges_keyed.json", {}, (3, 2), ""),
    ],
)
def test_messy_files(shared, name, options, counts, question):
    report = import_network(
        shared / "messy" / name, None, ReadOptions(as_it_is=True, **options)
    ).report
    assert (report.n_vertices, report.n_edges) == counts
    assert [question in text for text in report.questions] == [True] * bool(question)


def test_a_serial_number_with_an_underscore_is_no_number():
    text = table(
        "serial sender recipient", [("24_01", "a", "b"), ("24_01", "a", "c"), ("24_02", "a", "b")]
    )
    assert weights_of(load(text, as_it_is=True).graph) == {"a>b": 2, "a>c": 1}


@pytest.mark.parametrize(
    ("header", "cell", "found"),
    [
        ("from to ref", lambda k: 480_000 + 37 * k**2 % 1000, "look like ids"),
        ("from to room", lambda k: 100 + 7 * k % 5, "Is it the weight?"),
        ("from to score", lambda k: 7 * k % 3 / 2 + (k == 0), "a row with 0 there is no link"),
        ("from to line time", lambda k: f"{1 + k % 3},{1 + k % 4}", "'line' as the weight"),
        ("from to travel_time", lambda k: 7 * k % 5 + 0.5, "numbers under 'travel_time'"),
        ("from to gdp", lambda k: 10**9 + 7 * k % 5 * 10**8, "numbers under 'gdp'"),
    ],
)
def test_numbers_that_may_or_may_not_be_weights_are_asked_about_with_a_real_link(
    header, cell, found
):
    question = asked(table(header, [(*pair, cell(k)) for k, pair in enumerate(RING)]))
    assert found in question
    assert "“kit – ann" in question


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("form", ["rows", "lists", "graphml", "matrix"])
def test_missing_and_ignore_case_give_the_graph_of_a_file_cleaned_by_hand(form, seed):
    rng = random.Random(seed)
    spellings = [*NAMES[:5], *map(str.upper, NAMES[:5]), "NA", "na", "?"]
    links = [rng.sample(spellings, 2) for _ in range(25)]
    text = {
        "rows": lambda: table("from to", links),
        "lists": lambda: table("from to", [(u, f"{v};{v.upper()}") for u, v in links]),
        "graphml": lambda: "\n".join(nx.generate_graphml(nx.Graph(links))),
        "matrix": lambda: nx.to_pandas_adjacency(nx.Graph(links)).to_csv(),
    }[form]()
    roles = {"from": "source", "to": "list"} if form == "lists" else None
    graph = load(text, missing=["NA", "?"], ignore_case=True, roles=roles).graph
    cleaned = [{name.lower() for name in link} for link in links]
    assert sorted(map(str.lower, graph.names)) == sorted(set().union(*cleaned) - {"na", "?"})
    expected = {frozenset(x) for x in cleaned if len(x - {"na", "?"}) == 2}
    assert {frozenset(map(str.lower, edge)) for edge in edges_of(graph)} == expected


def test_the_commonest_spelling_is_kept_and_the_vertex_table_follows_the_same_options():
    people = "id,team\nANN,x\nAnn,x\nbo,y\nNA,z\n"
    options = {"missing": "NA", "ignore_case": True}
    graph = load("from,to\nAnn,Bo\nann,NA\nBo,ann\n", vertices=people, **options).graph
    assert column(graph, "team") == {"ann": "x", "Bo": "y"}
    assert "another case" in asked("from,to\nann,bo\n", vertices="id,team\nAnn,x\nbo,y\n")


def test_a_missing_name_at_both_ends_does_not_join_two_modes():
    graph = load("user,item\na,x\nNA,y\nb,NA\nb,x\n", missing=["NA"], as_it_is=True).graph
    assert dict(zip(graph.names, graph.sides, strict=True)) == {"a": 0, "b": 0, "x": 1, "y": 1}


@pytest.mark.parametrize(
    ("text", "asks"),
    [
        ("1,2\n2,-999\n", True),
        ("a,b\nb,null\n", True),
        ("a,b\nb,[deleted]\n", True),
        ("a,b\nb,0\n", True),
        ("0,1\n1,2\n", False),
        ("ZA,NA\nNA,AO\n", False),
        ("Bo,Nan\n", False),
    ],
)
def test_only_likely_markers_are_asked_about(text, asks):
    assert ("missing name" in asked("from,to\n" + text)) == asks


def test_a_marker_is_asked_about_where_the_file_declares_it_a_vertex():
    assert "missing name" in asked("\n".join(nx.generate_graphml(nx.Graph([("ann", "NA")]))))


@pytest.mark.parametrize(
    "options",
    [
        {"missing": [None]},
        {"missing": True},
        {"ignore_case": "yes"},
        {"vertex_rows_from": 2},
        {"vertex_rows_from": 1, "vertex_id": "id"},
    ],
)
def test_bad_options_are_named(options):
    with pytest.raises(rd.InputError, match=next(iter(options))):
        ReadOptions(**options)


def test_direction_is_asked_about_only_if_the_order_of_the_ends_means_something():
    assert "have a direction" in asked(table("from to", RETWEETS))
    for links in (map(sorted, RETWEETS), (sorted(x, reverse=True) for x in RETWEETS), RING):
        assert asked(table("from to", links)) == ""
    assert asked(table("from to", RETWEETS), directed=False) == ""


def test_an_undirected_list_that_networkx_wrote_is_not_asked_about():
    assert asked(table("from to", nx.les_miserables_graph().edges)) == ""


def test_guesses_that_a_saved_workspace_relies_on_stay_as_released():
    assert set(load(table("QQ ZZ", RING)).graph.names) == set(NAMES)
    rng, pools = random.Random(0), ["abcdefgh", "abcdefgh", "ijklmnop", "lmnopqrs"]
    trade = table("cargo load Exporter Importer", [map(rng.choice, pools) for _ in range(40)])
    assert set(load(trade).graph.names) == set("ijklmnopqrs")


def test_json_is_asked_about_direction_unless_its_links_follow_the_order_of_its_nodes():
    links = [{"source": u, "target": v} for u, v in RETWEETS]
    mixed, in_order = sorted(NAMES), [*NAMES[2:], *NAMES[:2]]
    assert "have a direction" in asked(json.dumps({"nodes": mixed, "links": links}))
    assert asked(json.dumps({"nodes": in_order, "links": links})) == ""
    assert asked(json.dumps({"nodes": mixed, "links": links, "directed": False})) == ""


def test_links_by_position_that_follow_the_order_of_the_labels_are_not_asked_about():
    links = [{"source": NAMES.index(min(x)), "target": NAMES.index(max(x))} for x in RETWEETS]
    nodes = [{"id": k, "name": name} for k, name in enumerate(NAMES)]
    assert asked(json.dumps({"nodes": nodes, "links": links})) == ""


def test_an_amount_beside_a_list_is_asked_about():
    rows = [(u, f"{v};{NAMES[k - 3]}", 1 + k % 4) for k, (u, v) in enumerate(RING)]
    assert "Ignored the numbers under 'amount'" in asked(table("from to amount", rows))


def test_each_of_several_sources_links_to_each_target():
    text = table("for1 for2 against1 against2", ["abcd", ("c", "", "a", "")])
    plan = load(text, roles={"for1": "source", 2: "target", 3: "target"}).report.plan
    options = ReadOptions(as_it_is=True).following(plan.with_role(1, "source"))
    assert {*weights_of(load(text, **vars(options)).graph)} == {"a>c", "a>d", "b>c", "b>d", "c>a"}


@pytest.mark.parametrize(
    ("heading", "asks"),
    [("Followers", True), ("Cited_by", True), ("Fans", True), ("Friends", False)],
)
def test_a_list_is_asked_about_unless_its_heading_says_which_way_it_points(heading, asks):
    text = table(
        f"User {heading}", [(NAMES[k], f"{NAMES[k - 1]};{NAMES[k - 3]}") for k in range(12)]
    )
    assert ("right way round" in asked(text)) == asks


@pytest.mark.parametrize("text", ["from,to\na,b\na,b\nb,c\n", "digraph {a -> b; a -> b; b -> c}"])
def test_reversing_swaps_the_ends_and_says_so(text):
    imported = load(text, reverse=True, weighted=True)
    assert weights_of(imported.graph) == {"b>a": 2, "c>b": 1}
    assert imported.report.example == "b → a, 2 times"
    assert [x.label for x in imported.report.directions] == ["b → a", "a → b", "No direction"]


@pytest.mark.parametrize(
    ("options", "teams", "way"),
    [
        ({"vertex_rows_from": 1}, "xxxyyy", "row number, from 1"),
        ({"vertex_id": "rank"}, "yxyxyx", "'rank'"),
    ],
)
def test_a_vertex_table_joins_as_told_and_says_how(options, teams, way):
    imported = load(NUMBERED, vertices=RANKED, **options)
    assert column(imported.graph, "team") == dict(zip("123456", teams, strict=True))
    assert f"Joined the vertex table by {way}." in imported.graph.notes
    assert imported.report.questions == ()


def test_a_row_of_totals_is_no_vertex_when_rows_are_counted():
    assert load(NUMBERED, vertices=RANKED + "Total,,21\n", vertex_rows_from=1).graph.n_vertices == 6


def test_roles_do_not_settle_how_a_vertex_table_joins_but_the_printed_flags_do():
    report = load(NUMBERED, vertices=RANKED, roles={0: "source", 1: "target"}).report
    assert "matches as well by row number" in report.questions[0]
    assert "--vertex-id=rank," in report.asking()[1]


def test_ids_from_one_are_asked_about_if_the_links_count_from_zero():
    links = table("from to", [(k, (k + 1) % 6) for k in range(6)])
    assert "row number, from 0" in asked(links, vertices=table("id name", enumerate("abcdef", 1)))


@pytest.mark.parametrize("first", [0, 1])
def test_links_that_give_row_numbers_are_joined_so(first):
    links = table("from to", [(k + first, (k + 1) % 6 + first) for k in range(6)])
    imported = load(links, vertices=table("name team", zip("abcdef", "xxxyyy", strict=True)))
    assert imported.graph.display_names == tuple("abcdef")
    assert f"row number, from {first}" in imported.report.questions[0]


@pytest.mark.parametrize("cell", ["{} ({})", "{}:{}", "{}\xa0[{}]", "{} x{}"])
@pytest.mark.parametrize("between", ["; ", ", "])
def test_a_count_after_each_name_is_its_weight(cell, between):
    counts = {"a": {"b": 3, "c": 1}, "b": {"a": 2, "c": 5}, "c": {"a": 4}}
    rows = [
        (u, '"' + between.join(cell.format(*x) for x in vs.items()) + '"')
        for u, vs in counts.items()
    ]
    graph = load(table("from to", rows), as_it_is=True).graph
    assert weights_of(graph) == {f"{u}>{v}": n for u, vs in counts.items() for v, n in vs.items()}
    roles = {"from": "source", "to": "list"}
    assert (
        cell.format("b", 3)
        in load(table("from to", rows), roles=roles, list_counts=False).graph.names
    )


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["a; b", "[No author name available]", "b; c;", "a, c", "['c', 'd']"], "a-b b-c a-c c-d"),
        (["a(2001); b(1999)", "a(2004); b(1999)"], "a(2001)-b(1999) a(2004)-b(1999)"),
        (
            ["a(5700123); b(61234567)", "a(5700999); b(61234567)"],
            "a(5700123)-b(61234567) a(5700999)-b(61234567)",
        ),
    ],
)
def test_odd_cells_years_and_ids_in_a_list(cells, expected):
    text = table("by title", [(f'"{cell}"', f"paper {k}") for k, cell in enumerate(cells)])
    assert edges_of(load(text, roles={"by": "list"}).graph) == pairs(expected)


BIBLIOGRAPHY = table("Authors Title", [(f"{u}; {v}", f"On {u}") for u, v in RING])
ASKED = {
    "missing": (table("from to", [*RING, ("ann", "NA")]), None),
    "case": (table("from to", [*RING, ("ANN", "gus")]), None),
    "direction": (table("from to", RETWEETS), None),
    "join": (NUMBERED, RANKED),
    "list": (BIBLIOGRAPHY, None),
    "ids": (
        json.dumps(
            [{"id": k, "name": x, "friends": [k // 2, k // 3]} for k, x in enumerate(NAMES)]
        ),
        None,
    ),
    "header": ("p,q\na,b\nb,c\n", None),
    "json": (
        json.dumps({"links": [{"from": u, "to": v, "strength": len(u)} for u, v in RING]}),
        None,
    ),
}


@pytest.mark.parametrize("name", ASKED)
def test_each_answer_is_another_reading_and_its_flags_give_the_same(name, tmp_path, capsys):
    text, people = ASKED[name]
    (tmp_path / "links").write_text(text)
    (tmp_path / "people").write_text(people or "")
    command = ["inspect", str(tmp_path / "links"), "--json", "--as-it-is"]
    command += ["--vertices", str(tmp_path / "people")] * bool(people)
    options = ReadOptions(as_it_is=True)

    def reading(options):
        return load(text, vertices=people, **vars(options))

    def summary(imported):
        return weights_of(imported.graph), imported.graph.attributes.to_dict()

    guessed = reading(options)
    confirmed = reading(guessed.report.confirming(options))
    assert (summary(confirmed), confirmed.report.questions) == (summary(guessed), ())
    others = [answer for answers in guessed.report.answers for answer in answers[1:]]
    hints = [line for line in guessed.report.asking() if line.startswith("For “")]
    assert others
    for answer, hint in zip(others, hints, strict=True):
        answered = reading(replace(options, **answer.options))
        assert summary(answered) != summary(guessed)
        cli.main([*command, *shlex.split(hint.partition("” add ")[2])])
        assert json.loads(capsys.readouterr().out)["notes"] == list(answered.report.notes)


LINKS = [("a", "b", 2), ("a", "c", 3), ("b", "c", 5)]
PEOPLE = [{"id": name, "team": team} for name, team in zip("abc", "xxy", strict=True)]


def out_of(name):
    return [(v, w) for u, v, w in LINKS if u == name]


DOCUMENTS = {
    "other names": {
        "net": {
            "items": PEOPLE,
            "links": [{"source_id": u, "target_id": v, "strength": w} for u, v, w in LINKS],
        }
    },
    "vertices under another name": {
        "people": [{"id": x["id"], "properties": {"team": x["team"]}} for x in PEOPLE],
        "ties": [{"from": u, "to": v, "weight": w} for u, v, w in [*LINKS, ("a", None, 1)]],
    },
    "keyed by id": {
        "nodes": PEOPLE,
        "edges": {f"e{w}": {"from": u, "to": v, "weight": w} for u, v, w in LINKS},
    },
    "keyed, with other names": {
        "ties": {f"e{w}": {"giver": u, "taker": v, "kg": w} for u, v, w in LINKS}
    },
    "within each vertex": {
        "nodes": [
            x | {"links": [{"target": v, "weight": w} for v, w in out_of(x["id"])]} for x in PEOPLE
        ]
    },
    "keyed by source": {name: [{"to": v, "weight": w} for v, w in out_of(name)] for name in "abc"},
    "neighbours": {name: dict(out_of(name)) for name in "abc"},
    "NetworkX's dictionaries": {
        name: {v: {"weight": w} for v, w in out_of(name)} for name in "abc"
    },
    "nested ends": [{"sender": {"mail": u}, "receiver": {"mail": v}, "n": w} for u, v, w in LINKS],
    "columns": dict(zip(("source", "target", "weight"), zip(*LINKS, strict=True), strict=True)),
    "pandas' columns": {
        key: {k: x[j] for k, x in enumerate(LINKS)}
        for j, key in enumerate(("from", "to", "weight"))
    },
    "rows": {"title": "ties", "data": LINKS},
}


@pytest.mark.parametrize("name", DOCUMENTS)
def test_json_of_any_shape(name):
    graph = load(json.dumps(DOCUMENTS[name]), weighted=True).graph
    assert weights_of(graph) == {"a-b": 2, "a-c": 3, "b-c": 5}
    if "team" in str(DOCUMENTS[name]):
        assert column(graph, "team") == {"a": "x", "b": "x", "c": "y"}


def test_a_json_hierarchy_links_every_level():
    leaves = [{"name": "d", "size": 4}, {"name": "e", "size": 5}]
    tree = {"name": "a", "children": [{"name": "b", "children": leaves}, {"name": "c"}]}
    graph = load(json.dumps(tree)).graph
    assert edges_of(graph) == pairs("a-b a-c b-d b-e")
    assert column(graph, "size") == {"d": 4, "e": 5}


def test_the_keys_of_json_are_its_header_whatever_a_record_holds():
    rows = [{"p": u, "q": v, "x": "", "y": ""} for u, v in RING]
    rows[3] |= {"x": "from", "y": "to"}
    assert load(json.dumps(rows), roles={"p": "source", "q": "target"}).graph.n_edges == 12


def test_a_json_list_of_names_labels_numbered_vertices():
    graph = load(NUMBERED, vertices=json.dumps([*"abcdef"])).graph
    assert column(graph, "label") == dict(zip("123456", "abcdef", strict=True))


def test_json_lines_and_roles_for_node_link_json():
    links = [{"source": u, "target": v, "km": w} for u, v, w in LINKS]
    roles = {"source": "source", "target": "target", "km": "weight"}
    for text in ("\n".join(map(json.dumps, links)), json.dumps({"nodes": PEOPLE, "links": links})):
        assert weights_of(load(text, roles=roles, weighted=True).graph)["b-c"] == 5


@pytest.mark.parametrize(
    "people",
    [
        PEOPLE,
        {"people": PEOPLE},
        {x["id"]: {"team": x["team"]} for x in PEOPLE},
        {"id": [*"abc"], "team": [*"xxy"]},
        dict(zip("abc", "xxy", strict=True)),
    ],
)
def test_a_json_vertex_table(people):
    graph = load(table("from to n", LINKS), vertices=json.dumps(people)).graph
    assert graph.attributes.to_numpy().ravel().tolist() == [*"xxy"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            "FN Clarivate Analytics Web of Science\nVR 1.0\nPT J\nAU Lee, A\n",
            "Web of Science.*tab-del",
        ),
        ("TY  - JOUR\nAU  - Lee, A\n", "RIS.*CSV"),
        ("%0 Journal Article\n%A Lee, A\n", "EndNote.*table"),
        ("From a@b Mon Jan 1 2001\nTo: c@d\n", "mailbox.*CSV"),
        ("PMID- 123\nOWN - NLM\n", "PubMed.*CSV"),
        ("@article{lee,\n author = {Lee, A}\n}", "BibTeX.*CSV"),
        (b"SQLite format 3\0\0", "SQLite.*CSV"),
        (b"\x80\x04\x95\x05\0\0", "pickle"),
        ('{"title": "ties", "version": 2}', "no list of records"),
    ],
)
def test_a_refusal_names_the_format_and_the_export(content, cause):
    with pytest.raises(rd.InputError, match=cause):
        load(content)


def test_a_vertex_table_in_an_unread_format_is_refused_by_name():
    with pytest.raises(rd.InputError, match=r"vertex table\. This is a RIS"):
        load(NUMBERED, vertices="TY  - JOUR\nAU  - Lee, A\n")


@pytest.mark.parametrize("index", ["column", "named", "unnamed", "shuffled rows"])
def test_a_data_frame_joins_as_the_vertex_table(index):
    people = pd.DataFrame({"who": NAMES[::-1], "age": range(30, 42)})
    people = {
        "column": people,
        "named": people.set_index("who"),
        "unnamed": people.set_index("who").rename_axis(None),
        "shuffled rows": people.sample(frac=1, random_state=0),
    }[index]
    graph = rd.read_graph(BytesIO(table("from to", RING).encode()), people)
    assert graph.attributes["age"].iloc[graph.index_of(NAMES)].tolist() == list(range(41, 29, -1))


def test_a_file_name_in_place_of_a_series_is_sent_to_read_series():
    with pytest.raises(rd.InputError, match="read_series"):
        rd.compare_series("mail.csv")
