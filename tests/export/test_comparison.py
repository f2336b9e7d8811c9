from dataclasses import replace

import rdpg_core as rd
from rdpg_core.export.comparison import Compared
from rdpg_core.export.report import Report

MARKUP = "</script><img src=x>"


def test_a_series_and_its_pair_go_into_the_report_with_names_as_text():
    model = rd.simulate("block_model", 60)
    model = replace(model, names=tuple(f"{MARKUP}{name}" for name in model.names))
    model = replace(model, attributes=model.attributes.map(f"{MARKUP}{{}}".format))
    graphs = rd.simulate_change(model, 0.1, snapshots=3).graphs
    labels = [f"{MARKUP}{k}" for k in range(3)]
    change, series = rd.compare(*graphs[1:]), rd.compare_series(graphs, labels)
    compared = Compared(labels, (1, 2), change, change.flow("block"), series, (), False)
    report = Report("t", model, {}, (), (), compared.sections(), "")
    body = report.to_html().decode().partition("<body>")[2]
    assert "changed by more than chance" in body
    assert "The test assumes that" in body
    assert body.count("Plotly.newPlot") == 5
    assert "<img" not in body.replace("\\u003c", "<")
