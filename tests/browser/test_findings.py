import csv
import io

import networkx as nx


def test_an_upload_leads_to_findings_where_vertices_are_found_clicked_and_lassoed(
    server, visitors, tmp_path
):
    source = nx.planted_partition_graph(3, 15, 0.7, 0.03, seed=1)
    source = nx.relabel_nodes(source, lambda row: f"{'abc'[row // 15]}*{row}*")
    nx.write_edgelist(source, tmp_path / "teams.csv", delimiter=",", data=False)
    analyst = visitors(server)
    analyst.open("network")
    analyst.upload(tmp_path / "teams.csv")
    analyst.main.get_by_text("This network has 3 clear groups").wait_for()
    analyst.settle()
    chart = analyst.main.locator(".js-plotly-plot")
    frame = chart.bounding_box()
    assert frame["y"] + frame["height"] <= 768

    analyst.choose("Find a vertex", "b*20*")
    assert f"and has {source.degree['b*20*']} neighbours" in analyst.text
    assert "Most similar: b*" in analyst.text
    analyst.choose("Could it share a position", "c*40*")
    assert "b*20* and c*40* keep different company" in analyst.text

    group = chart.locator(".scatterlayer .trace").first
    name = chart.evaluate("plot => plot.data[0].hovertext[0].split('<br>')[0]")
    point, mouse = group.locator(".point").first.bounding_box(), analyst.page.mouse
    mouse.click(point["x"] + point["width"] / 2, point["y"] + point["height"] / 2, delay=50)
    analyst.main.get_by_text(f"{name} is in group 1").wait_for()
    analyst.settle()

    chart.hover()
    chart.locator(".modebar-btn").last.click()
    box = group.bounding_box()
    left, top = box["x"] - 3, box["y"] - 3
    right, bottom = left + box["width"] + 6, top + box["height"] + 6
    mouse.move(left, bottom)
    mouse.down()
    for corner in ((left, top), (right, top), (right, bottom), (left, bottom)):
        mouse.move(*corner, steps=4)
    mouse.up()
    analyst.main.get_by_text("15 vertices are selected").wait_for()
    analyst.settle()
    rows = csv.DictReader(io.StringIO(analyst.download("Download CSV").read_text()))
    assert {row["vertex"] for row in rows} == {other for other in source if other[0] == name[0]}

    analyst.reload()
    assert "15 vertices are selected" in analyst.text
    analyst.go_to("Network")
    assert "Clear the 15 selected" in analyst.text
