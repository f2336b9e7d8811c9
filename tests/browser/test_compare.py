"""Comparing files as a visitor does."""

import pandas as pd

import rdpg_core as rd


def test_files_become_a_series_that_plays_and_comes_back_from_a_saved_workspace(
    visitors, server, tmp_path
):
    drawn = rd.simulate_change(rd.simulate("block_model", 60), share=0.2, snapshots=3)
    paths = [tmp_path / f"week{number}.csv" for number in (1, 2, 3)]
    for path, graph in zip(paths, drawn.graphs, strict=True):
        pd.DataFrame(dict(zip(("from", "to"), graph.edges(), strict=True))).to_csv(
            path, index=False
        )
    sentence = "between week2.csv and week3.csv"

    visitor = visitors(server)
    visitor.open("compare?against=files")
    visitor.page.locator("input[type=file]").last.set_input_files(paths)
    visitor.main.get_by_text(sentence).wait_for()
    visitor.settle()
    box = visitor.main.get_by_test_id("stPlotlyChart").first.bounding_box()
    assert box["y"] + box["height"] <= 768
    visitor.main.get_by_text("Play").click()
    visitor.main.get_by_text("Showing week3.csv").wait_for()
    saved = visitor.download("Save workspace").rename(tmp_path / "weeks.rdpg")

    later = visitors(server)
    later.open("network")
    later.upload(saved)
    later.main.get_by_text(sentence).wait_for()
