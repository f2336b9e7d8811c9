"""Whole journeys in Chromium. The `visitors` fixture checks each for faults and stray requests."""

import re

import networkx as nx
from playwright.sync_api import expect

import rdpg_core as rd
from rdpg_core.analysis.alignment import squared_error
from tests.browser.driver import Visitor

NAMES = [
    "=1+1",
    "<b>x</b>",
    "![a](b)",
    ":smile: www.example.org",
    "$x$ *y* -> :red[z]",
    ":material/home:",
]


def test_a_lesson(server, visitors):
    visitor = visitors(server)
    visitor.open()
    visitor.click("Becoming normal")
    assert "would mislead" in visitor.text
    assert visitor.main.locator(".katex").count() > 0
    visitor.slider("Vertices, n").press("End")
    visitor.main.get_by_text("fair summary").wait_for()
    visitor.click("Explore this graph")
    assert "The draws for vertex 1000" in visitor.text


def test_upload_cluster_edit_and_download_the_report(server, visitors, shared, tmp_path):
    visitor = visitors(server)
    visitor.open("network")
    visitor.upload(shared / "data/polblogs.gml")
    visitor.go_to("Network")
    assert "1,490 vertices and 19,022 edges" in visitor.text
    visitor.page.get_by_text("Flatten it").click()
    visitor.main.get_by_text("1,490 vertices and 16,715 edges").wait_for()
    visitor.settle()
    visitor.click("Keep the largest")
    visitor.go_to("Clustering")
    assert float(re.search(r"adjusted Rand index of (0\.\d+)", visitor.text)[1]) > 0.75
    visitor.go_to("What if")
    visitor.click("Apply")
    assert "The groups after the edits" in visitor.text
    visitor.go_to("Export")
    assert re.fullmatch(rf"{server.url}/export\?graph=upload&id=\w+", visitor.page.url)

    report = tmp_path / "report.html"
    report.write_bytes(visitor.download("Download the report").read_bytes())
    visitor.page.context.set_offline(True)
    visitor.page.goto(report.as_uri())
    expect(visitor.page.locator(".js-plotly-plot:has(.main-svg)")).to_have_count(6, timeout=60_000)
    for fact in ("1,222", "Drop 20% of the edges", "numba"):
        assert fact in visitor.page.inner_text("body")


def test_work_survives_a_reload_moves_in_a_file_and_stays_private(server, visitors, tmp_path):
    network = nx.relabel_nodes(nx.barbell_graph(7, 0), "person {}".format)
    nx.write_edgelist(network, tmp_path / "team.csv", delimiter=",", data=False)
    analyst, stranger = visitors(server), visitors(server)
    analyst.open("network")
    analyst.upload(tmp_path / "team.csv")
    analyst.go_to("Likelihood")
    analyst.choose("Vertex", "person 10")
    analyst.go_to("What if")
    analyst.click("Apply")
    before, link = analyst.text, analyst.page.url
    assert "Drop 20% of the edges" in before
    assert "person" not in link
    analyst.reload()
    assert analyst.text == before

    stranger.open(link.removeprefix(f"{server.url}/"))
    assert "needs an upload" in stranger.text
    assert not re.search("team|person|Drop 20%", stranger.page.inner_text("body"))
    assert stranger.main.locator(".js-plotly-plot").count() == 0

    (tmp_path / "team.rdpg").write_bytes(analyst.download("Save workspace").read_bytes())
    stranger.upload(tmp_path / "team.rdpg")
    assert stranger.text == before
    stranger.go_to("Likelihood")
    assert "person 10" in stranger.text

    with analyst.page.expect_download() as saved:
        analyst.page.get_by_role("button", name="Save workspace").click()
    assert stranger.page.request.get(saved.value.url).ok
    analyst.page.get_by_role("button", name="Forget").click()
    analyst.click("Forget my uploads")
    assert stranger.page.request.get(saved.value.url).status == 404
    analyst.open(link.removeprefix(f"{server.url}/"))
    assert "needs an upload" in analyst.text


def test_two_tabs_that_open_together_each_keep_their_upload(browser, server, tmp_path):
    context = browser.new_context()
    tabs = {size: Visitor(context, server.url) for size in (7, 9)}
    for tab in tabs.values():
        tab.page.goto(f"{server.url}/network", wait_until="commit")
    for size, tab in tabs.items():
        nx.write_edgelist(nx.barbell_graph(size, 0), tmp_path / f"{size}.txt", data=False)
        tab.settle()
        tab.upload(tmp_path / f"{size}.txt")
    for size, tab in tabs.items():
        tab.reload()
        assert f"{2 * size} vertices" in tab.text
        assert tab.faults == []
    context.close()


def test_a_shared_link_is_a_new_servers_first_request(cold_server, visitors):
    visitor = visitors(cold_server)
    visitor.open("estimates?graph=rank_two&n=100&seed=7&methods=msle&figures=svg&rho=lots")
    graph = rd.simulate("rank_two", 100, seed=7)
    error = squared_error(rd.estimate(graph).positions, graph.truth.positions)
    assert f"(SSE) of {error:,.3f}" in visitor.text
    assert "rho as “lots”" in visitor.text

    chart = visitor.main.locator(".js-plotly-plot").first
    point = chart.locator(".point").nth(3).bounding_box()
    visitor.page.mouse.click(
        point["x"] + point["width"] / 2, point["y"] + point["height"] / 2, delay=50
    )
    visitor.page.wait_for_url(re.compile("vertex="))
    visitor.settle()
    chart.hover()
    with visitor.page.expect_download() as download:
        chart.locator(".modebar-btn").first.click()
    assert download.value.path().read_text().startswith("<svg")
    visitor.go_to("Network")
    assert "Rank two has 100 vertices" in visitor.text


def test_the_first_click_on_a_new_server_counts(cold_server, visitors):
    visitor = visitors(cold_server)
    visitor.open("what_if?graph=karate")
    visitor.click("Apply")
    assert "The groups after the edits" in visitor.text


def test_a_small_class_works_beside_a_long_study_and_keeps_its_data_apart(
    server, visitors, tmp_path
):
    student, analyst, stranger = (visitors(server) for _ in range(3))
    student.open("coverage?replicates=5000&methods=bayes")
    student.page.get_by_role("button", name="Run (about").click()
    student.main.get_by_text("regions held the true position").wait_for()

    for visitor, size in ((analyst, 12), (stranger, 17)):  # the same name, but different graphs
        nx.write_edgelist(nx.wheel_graph(size), tmp_path / "mine.txt", data=False)
        visitor.open("network")
        assert "mine.txt" not in visitor.page.inner_text("body")
        visitor.upload(tmp_path / "mine.txt")
    for visitor, size in ((analyst, 12), (stranger, 17)):
        visitor.go_to("Export")
        assert len(visitor.download("Download CSV").read_text().splitlines()) == size + 1

    student.main.get_by_role("button", name="Stop").click()
    student.page.get_by_role("button", name="Continue").wait_for()
    student.settle()
    done = re.search(r"([\d,]+) of 5,000 replicates done", student.text)[1]
    assert f"Over {done} graphs" in student.text


def test_names_stay_text(server, visitors, tmp_path):
    source = nx.relabel_nodes(nx.wheel_graph(12), dict(enumerate(NAMES)))
    nx.set_node_attributes(
        source, {name: NAMES[1 + k % 2] for k, name in enumerate(source)}, "group"
    )
    nx.write_graphml(source, tmp_path / "names.graphml")
    visitor = visitors(server)
    visitor.open("network")
    visitor.upload(tmp_path / "names.graphml")
    visitor.go_to("Network")
    assert set(visitor.main.locator(".legendtext").all_text_contents()) == set(NAMES[1:3])
    visitor.go_to("What if")
    visitor.choose("Edit", "Remove chosen vertices")
    visitor.page.get_by_role("combobox", name="Vertices").click()
    for name in NAMES:
        visitor.page.get_by_role("option", name=name).click()
    visitor.page.keyboard.press("Escape")
    visitor.click("Apply")
    edit = visitor.main.locator("ol li")
    assert edit.inner_text().replace("\u2060", "") == f"Remove {', '.join(NAMES)}"
    assert edit.locator("a, img, b, em, .katex").count() == 0
