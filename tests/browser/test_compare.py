"""Comparing files as a visitor does."""

import pandas as pd
from playwright.sync_api import expect

import rdpg_core as rd
from tests.populations import files_of, real_study, zipped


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


def test_a_zip_of_mouse_connectomes_goes_from_upload_to_the_map(visitors, server, shared, tmp_path):
    (path := tmp_path / "mice.zip").write_bytes(zipped(files_of(*real_study(shared, "mice"))))
    visitor = visitors(server)
    visitor.open("compare?against=files")
    visitor.page.locator("input[type=file]").last.set_input_files(path)
    visitor.main.get_by_text("Where they differ").wait_for()
    visitor.settle()
    assert "by “strain”" in visitor.text and "with 100% accuracy" in visitor.text
    map_, ranking, _ = visitor.main.get_by_test_id("stPlotlyChart").all()
    assert map_.locator(".scatterlayer .point").count() >= 32
    assert sum(map_.bounding_box()[key] for key in ("y", "height")) <= 768
    ranked = ranking.locator(".ytick").all_text_contents()
    assert "120" in ranked[:10]  # the left corpus callosum
    ranking.locator(".barlayer .point").nth(2).click(force=True)
    expect(visitor.main.get_by_role("combobox", name="Vertex")).to_have_value(
        ranked[2], timeout=60_000
    )
