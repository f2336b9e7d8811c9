import networkx as nx


def test_a_click_shows_an_attributes_mixing_and_a_changed_guess_is_saved(
    server, visitors, tmp_path
):
    source = nx.planted_partition_graph(3, 15, 0.7, 0.03, seed=1)
    nx.set_node_attributes(source, {vertex: vertex % 4 for vertex in source}, "floor")
    source.graph.clear()
    nx.write_graphml(source, tmp_path / "teams.graphml")
    analyst = visitors(server)
    analyst.open("network")
    analyst.upload(tmp_path / "teams.graphml")
    analyst.main.get_by_text("closely match “block”").wait_for()
    analyst.go_to("Attributes")
    point = analyst.main.locator(".st-key-chart-ratios .point").last.bounding_box()
    analyst.page.mouse.click(point["x"] + 4, point["y"] + 4, delay=50)
    analyst.main.locator(".st-key-chart-mixing .xtitle", has_text="floor").wait_for()
    analyst.main.get_by_text("Why, and how to change that").click()
    analyst.choose("Take", "floor")
    analyst.click("Number", "radio")
    saved = tmp_path / "teams.rdpg"
    saved.write_bytes(analyst.download("Save workspace").read_bytes())

    later = visitors(server)
    later.open("network")
    later.upload(saved)
    later.main.get_by_text("Number: floor").wait_for()
