"""Guessing a table's plan, giving it, and the layouts that it can describe."""

import csv
import itertools
import json
import shlex

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rdpg_core as rd
from rdpg_core import cli
from rdpg_core.readers import ReadOptions, import_network
from rdpg_core.readers.common.plan import PlanError
from tests.readers.helpers import as_file, column, edges_of, load, pairs, saved, weights_of
from tests.readers.tables import TABLES, written

TRADE = "Deal,Buyer,Seller,Year,Units,Price\n7,b,a,2001,3,1.5\n7,c,a,2002,4,2.5\n9,a,c,2002,5,9\n"
LAYERS = "ego,alter,friend,advice\n" + "".join(
    f"{u},{v},{int(u + v in 'ab bc ca')},{int(u + v in 'ba ab')}\n"
    for u, v in itertools.permutations("abc", 2)
)


def links(text, **options):
    return weights_of(load(text, as_it_is=True, **options).graph)


@pytest.mark.parametrize("name", TABLES)
def test_published_shapes_are_read_as_a_person_would_and_asked_about_only_if_ambiguous(name):
    case = TABLES[name]
    report = load(written(case), as_it_is=True).report
    ends = [report.column_names[k] for end in report.plan.ends for k in end]
    assert ends == case.ends.split(">")
    assert (report.weight and report.column_names[report.weight]) == case.weight
    assert bool(report.questions) != case.clear


@pytest.mark.parametrize("name", ["arms transfers", "two questions", "bibliography", "contacts"])
def test_a_confirmed_plan_gives_the_same_graph_and_asks_nothing(name):
    guessed = load(text := written(TABLES[name]), as_it_is=True)
    options = guessed.report.confirming(ReadOptions(as_it_is=True))
    again = import_network(as_file(text), None, options)
    assert (again.report.questions, again.report.roles) == ((), guessed.report.roles)
    assert weights_of(again.graph) == weights_of(guessed.graph)


def test_every_public_input_gives_its_counts(shared):
    folder = shared / "inputs"
    with (folder / "expected.tsv").open() as table:
        for row in csv.DictReader(table, delimiter="\t"):
            vertices = folder / row["vertex table"] if row["vertex table"] else None
            imported = import_network(folder / row["file"], vertices, ReadOptions(as_it_is=True))
            graph, (*steps, (_, total)) = imported.graph, imported.report.ledger()
            assert (graph.n_vertices, total) == (int(row["vertices"]), int(row["links"])), row
            assert sum(amount for _, amount in steps) == total, row
            if row["total weight"]:
                assert graph.weighted_edges()[2].sum() == pytest.approx(float(row["total weight"]))
            assert graph.directed or "Directed" not in row["what is special"]
            assert graph.two_mode or "Two-mode" not in row["what is special"]


@pytest.mark.parametrize(
    "options",
    [
        {"roles": {"Seller": "source", "Buyer": "target", "Units": "weight"}},
        {"roles": [(2, "source"), (1, "target"), (4, "weight")]},
        {"roles": {"Seller": "source", "Buyer": "target", "Price": "weight"}, "weight": 4},
        {"columns": (2, 1), "weight": 4},
    ],
)
def test_every_option_sets_the_same_plan(options):
    imported = load(TRADE, directed=True, weighted=True, **options)
    assert weights_of(imported.graph) == {"a>b": 3, "a>c": 4, "c>a": 5}
    assert imported.report.reading == "Seller → Buyer, weighted by Units"
    assert imported.report.questions == ()


@pytest.mark.parametrize(
    ("roles", "cause"),
    [
        ({"Buyer": "source"}, "needs two ends"),
        ({"Buyer": "source", "Seller": "source"}, "needs two ends"),
        ({1: "source", 2: "target", "Units": "weight", "Price": "weight"}, "are the weight"),
        ({"Buyer": "source", "Seller": "target", "Year": "end"}, "needs a start"),
        ({"Vendor": "source"}, "no column 'Vendor'"),
        ({"Buyer": "source", 1: "target"}, "cannot be both"),
        ({"Buyer": "origin"}, "A role must be one of"),
        (["source", "target"], "roles must be such as"),
    ],
)
def test_bad_roles_name_the_cause(roles, cause):
    with pytest.raises(rd.InputError, match=cause):
        load(TRADE, roles=roles)


def test_a_refusal_carries_the_plan_that_failed():
    with pytest.raises(PlanError) as refusal:
        load("from,to,weight\na,b,1\nb,c,high\n")
    assert refusal.value.plan.roles == ("source", "target", "weight")


def test_changing_a_role_swaps_the_ends_and_moves_the_weight():
    plan = load("from,to,weight,km\na,b,1,2\n").report.plan
    assert plan.with_role(1, "source").roles[:2] == plan.with_role(0, "target").roles[:2]
    assert plan.with_role(1, "source").roles[:2] == ("target", "source")
    assert plan.with_role(3, "weight").roles == ("source", "target", "ignored", "weight")


@settings(max_examples=25)
@given(
    st.lists(st.lists(st.sampled_from("abcdef"), min_size=2, unique=True), min_size=1, max_size=5),
    st.sampled_from(["; ".join, "|".join, ", ".join, " and ".join, " ".join, repr, json.dumps]),
)
def test_lists_give_the_links_that_plain_loops_do(lists, join):
    text = pd.DataFrame({"paper": range(len(lists)), "by": map(join, lists)}).to_csv(index=False)
    options = {"header": True, "delimiter": ","}
    by_paper = load(text, roles={"paper": "source", "by": "list"}, **options).graph
    assert edges_of(by_paper) == {frozenset((str(k), x)) for k, xs in enumerate(lists) for x in xs}
    together = pd.Series(
        ["-".join(sorted(x)) for xs in lists for x in itertools.combinations(xs, 2)]
    )
    found = load(text, roles={"by": "list"}, weighted=True, as_it_is=True, **options).graph
    assert weights_of(found) == together.value_counts().to_dict()


def test_a_list_may_be_the_sources():
    text = "needs,course\na; b,c\nb; c,d\n"
    graph = load(text, roles={"needs": "list", "course": "target"}, directed=True).graph
    assert set(weights_of(graph)) == {"a>c", "b>c", "b>d", "c>d"}


@pytest.mark.parametrize(
    "names",
    [
        ["Lee, Ann", "Wu, Bo", "Lee, Bo"],
        ["Boston, MA", "Washington, DC", "Seattle, Washington"],
        ["Congo", "Congo, Dem. Rep.", "Trinidad and Tobago"],
    ],
)
def test_names_with_commas_are_no_lists(names):
    text = pd.DataFrame({"from": names, "to": names[1:] + names[:1]}).to_csv(index=False)
    imported = load(text)
    assert (imported.graph.names, imported.report.questions) == (tuple(names), ())


@pytest.mark.parametrize("gap", ["", "NA", "0", "-9", "99"])
@pytest.mark.parametrize("point", ["", ".0"])
def test_an_unused_nomination_is_no_vertex(gap, point):
    text = f"id,friend1,friend2,friend3\n1,2,3{point},4\n2,1,{gap},{gap}\n3,4,1{point},{gap}\n"
    graph = load(f"{text}4,2,{gap},{gap}\n5,{gap},{gap},{gap}\n", as_it_is=True).graph
    assert graph.names == tuple("12345")
    assert set(weights_of(graph)) == {"1>2", "1>3", "1>4", "2>1", "3>4", "3>1", "4>2"}


def test_each_link_of_a_row_has_its_time():
    text = "from,to,start,end\na,b; c,1,2\nb,c; a,2,2\n"
    assert load(text).report.roles == ("source", "list", "time", "end")
    found = rd.read_series(as_file("from,to,wave\na,b; c,1\nb,c; a,2\n"))
    assert list(map(edges_of, found.graphs)) == [pairs("a-b a-c"), pairs("b-c a-b")]


def test_kinds_of_tie_in_columns_are_asked_about_and_one_can_be_chosen():
    report = load(LAYERS, as_it_is=True).report
    assert "Which do you want" in report.questions[0]
    assert set(links(LAYERS)) == {"a>b", "b>c", "c>a", "b>a"}
    roles = {"ego": "source", "alter": "target", "advice": "layer"}
    assert set(links(LAYERS, roles=roles, directed=True)) == {"a>b", "b>a"}


@pytest.mark.parametrize("chosen", [None, {0: "source", 1: "target", 2: "weight"}])
@pytest.mark.parametrize("marks", [{}, {",0": ",", ",1": ",x"}])
def test_kinds_of_tie_in_columns_are_a_series_whichever_is_in_use(chosen, marks):
    text = LAYERS
    for old, new in marks.items() if chosen is None else ():
        text = text.replace(old, new)
    found = rd.read_series(as_file(text), roles=chosen, directed=True)
    assert found.labels == ("friend", "advice")
    assert [set(weights_of(x)) for x in found.graphs] == [{"a>b", "b>c", "c>a"}, {"a>b", "b>a"}]


@pytest.mark.parametrize(
    ("cells", "delimiter", "expected", "asks"),
    [
        (["1,400", "3"], ",", 1400, False),
        (["1,400", "2,500"], ",", 1400, False),
        (["$1,400", "1,200,300"], "\t", 1400, False),
        (["1,400", "2.5"], ";", 1400, False),
        (["1,400", "0,5"], ",", 1.4, False),
        (["1,400", "2,500"], ";", 1.4, True),
        (["1,400", "2,500"], "\t", 1400, True),
        (["1.400", "3"], ",", 1.4, False),
        (["1.400", "2,5"], ";", 1400, False),
        (["1.400", "3"], ";", 1400, True),
    ],
)
def test_thousands_go_by_the_numbers_beside_them(cells, delimiter, expected, asks):
    frame = pd.DataFrame({"from": [*"ab"], "to": [*"bc"], "weight": cells})
    matrix = pd.DataFrame([["", *cells], [""] * 3, [""] * 3], [*"abc"], [*"abc"])
    for text in (frame.to_csv(sep=delimiter, index=False), matrix.to_csv(sep=delimiter)):
        imported = load(text, weighted=True)
        assert weights_of(imported.graph)["a-b"] == expected
        assert bool(imported.report.questions) == asks


def test_the_decimal_option_settles_it_and_attributes_have_thousands_too():
    text, table = 'from,to,weight\na,b,"1,400"\n', 'id,size\na,"2,500"\nb,7\n'
    assert links(text, decimal=",", weighted=True) == {"a-b": 1.4}
    assert column(load(text, vertices=table).graph, "size") == {"a": 2500, "b": 7}


@pytest.mark.parametrize(
    "text",
    [
        "one,other,index\na,b,0.5\nb,c,2\n",
        "index,one,other,kg\n0,a,b,0.5\n1,b,c,2\n2,c,d,0\n",
        "a work b work 0.5\nb work c home 2\nc home d work 0\nd work a work 0\n",
        "#source,target,strength\na,b,0.5\nb,c,2\n",
        "#,from,to,kg\n1,a,b,0.5\n2,b,c,2\n",
        "#who\twhom\tkm\tweight\na\tb\t7\t0.5\nb\tc\t8\t2\n",
        "#\ta\tb\tc\na\t0\t0.5\t0\nb\t0.5\t0\t2\nc\t0\t2\t0\n",
        "Notes; see above\nfrom,to,kg;\na,b,0.5;\nb,c,2;\n",
        '[{"giver": "a", "taker": "b", "kg": 0.5}, {"giver": "b", "taker": "c", "kg": 2}]',
        "nodedef>name\nedgedef>node1 TEXT,node2 TEXT,weight DECIMAL\na,b,0.5\nb,c,2\n",
        "graph /* ties */ G // of May\n{ a -- b [weight=0.5]; b -- c [weight=2] }",
    ],
)
def test_weights_are_found(text):
    assert links(text, directed=False) == {"a-b": 0.5, "b-c": 2}


def test_a_lone_column_of_numbers_is_never_dropped_in_silence():
    text = "from,to,note,calls\na,b,x,3\nb,c,y,0\n"
    assert links(text) == {"a-b": 1}
    assert "Did not take 'calls' as the weight." in load(text).graph.notes


def test_parquet_lists_and_binary_ids():
    frame = pd.DataFrame({"from": [b"a", b"b", b"\xff\x00"], "to": [["b", "c, d"], ["a"], None]})
    graph = load(saved(frame.to_parquet)).graph
    assert edges_of(graph) == pairs("a-b") | {frozenset(("a", "c, d"))}
    assert "ff00" in graph.names


def test_vertex_tables_match_ids_that_are_only_written_differently():
    table = "#id\tteam\n100000\tx\nA\xa0B\ty\n"
    graph = load("from,to\n1e+05,A B\n", vertices=table).graph
    assert column(graph, "team") == {"1e+05": "x", "A B": "y"}


def test_the_command_asks_first_and_its_flags_answer(tmp_path, capsys):
    (path := tmp_path / "trade.csv").write_text(TRADE)
    assert cli.main(["inspect", str(path), "--json"]) == 0
    (question,) = json.loads(capsys.readouterr().out)["questions"]
    cli.main(["fit", str(path), "-d", "1", "--method", "ase"])
    said = capsys.readouterr().err
    assert (said.startswith(question), said.count(question)) == (True, 1)
    flags = shlex.split(said.splitlines()[1].split(" add ")[1].split(", or ")[0])
    cli.main(["inspect", str(path), "--json", *flags])
    assert json.loads(capsys.readouterr().out)["questions"] == []


def test_a_table_of_counts_below_a_title_with_a_commented_header_and_a_column_of_text():
    text = "Counts\n#OTU ID\ts1\ts2\ts3\ttaxonomy\na\t1\t0\t2\tFungi\nb\t0\t3\t0\tAlgae\n"
    assert links(text) == {"a-s1": 1, "a-s3": 2, "b-s2": 3}


def test_a_row_of_totals_is_no_vertex():
    text = "id,friend1,friend2,friend3\n1,2,3,4\n2,1,3,\n3,4,,\n4,1,2,3\nTotal,8,8,7\n"
    assert load(text).graph.names == tuple("1234")


@pytest.mark.parametrize(
    ("flags", "lost"),
    [([], "weights and directions"), (["--weighted"], "directions"), (["--as-it-is"], None)],
)
def test_the_command_begins_with_what_flattening_loses(tmp_path, capsys, flags, lost):
    (path := tmp_path / "x.csv").write_text("from,to,weight\na,b,2\nb,a,1\nb,c,3\nc,a,1\n")
    cli.main(["fit", str(path), "-d", "1", "--method", "ase", *flags])
    said = capsys.readouterr().err
    assert said.startswith(f"Left out the file's {lost}.") if lost else "Left out" not in said
