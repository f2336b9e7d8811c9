"""From an ambiguous file, through the role picker, to Findings, a reload and a saved workspace."""

from tests.readers.tables import TABLES, written

LINE = "Supplier → Recipient, weighted by Number delivered"


def test_an_ambiguous_table_is_mended_and_stays_so(server, visitors, tmp_path):
    table = written(TABLES["arms transfers"]).replace("Comments", "<b>Notes</b> *x*")
    (tmp_path / "arms.csv").write_text(table)
    analyst, colleague = visitors(server), visitors(server)
    analyst.open("network")
    analyst.upload(tmp_path / "arms.csv")
    analyst.reload()
    assert "Which is the weight?" in analyst.text
    assert "<b>Notes</b> *x*" in analyst.text
    assert analyst.main.locator(".js-plotly-plot").count() == 0

    analyst.choose("Role of Number delivered", "Weight")
    assert f"{LINE}: 60 vertices" in analyst.text
    analyst.click("Use this reading")
    assert "/findings" in analyst.page.url
    analyst.reload()
    assert LINE in analyst.text

    (tmp_path / "arms.rdpg").write_bytes(analyst.download("Save workspace").read_bytes())
    colleague.open("network")
    colleague.upload(tmp_path / "arms.rdpg")
    assert "/findings" in colleague.page.url
    assert LINE in colleague.text
    colleague.click("Change")
    role = colleague.page.get_by_role("combobox", name="Role of Number delivered")
    assert role.input_value() == "Weight"


def test_a_missing_name_is_dropped_and_a_direction_reversed_for_good(
    server, visitors, shared, tmp_path
):
    analyst, colleague = visitors(server), visitors(server)
    analyst.open("network")
    analyst.upload(shared / "messy" / "missing_names.csv")
    assert "Does it mark a missing name?" in analyst.text
    analyst.click("Drop 'NA'")
    assert "12 vertices and 14 edges" in analyst.text
    analyst.click("Use this reading")
    assert "/findings" in analyst.page.url
    assert "such as ann – dee" in analyst.text

    analyst.page.get_by_role("button", name="Direction").click()
    analyst.click("Reverse the directions: dee → ann")
    assert "to → from (such as dee → ann)" in analyst.text
    (tmp_path / "names.rdpg").write_bytes(analyst.download("Save workspace").read_bytes())
    colleague.open("network")
    colleague.upload(tmp_path / "names.rdpg")
    assert "to → from (such as dee → ann)" in colleague.text
    colleague.go_to("Export")
    assert "missing=('NA',)" in colleague.text
    assert "reverse=True" in colleague.text
