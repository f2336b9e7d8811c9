"""Take the manual's pictures again, with Chromium: `python -m docs.site.pictures [NAME ...]`.

Look at each afterwards, and check that the text beside it still holds.
"""

import io
import sys
from pathlib import Path

import numpy as np
import plotly.graph_objects as go
from PIL import Image
from playwright.sync_api import Browser
from plotly.subplots import make_subplots

import rdpg_core as rd
from tests.browser.driver import Visitor, chromium, serve

_IMAGES = Path(__file__).parent.parent / "images"
_WINDOW = {"width": 1280, "height": 760}
_FOUR = "methods=ase,ose,msle,bayes"
_ADDRESSES = {
    "estimates": f"estimates?graph=five_blocks&n=300&{_FOUR}",
    "likelihood": f"likelihood?graph=latent_curve&n=30&{_FOUR}",
    "coverage": f"coverage?graph=latent_curve&n=200&{_FOUR}",
    "karate-findings": "findings?graph=karate",
    "karate-what-if": "what_if?graph=karate",
    "findings": "findings?graph=football",
}
_OVERVIEW = "four-estimates"


def main(names: list[str]) -> None:
    with serve() as server, chromium() as browser:
        for name in names:
            if name == _OVERVIEW:
                _save(name, _picture_of(_four_estimates(), browser))
                continue
            visitor = Visitor(browser, server.url, viewport=_WINDOW)
            visitor.open(_ADDRESSES[name])
            if name == "karate-what-if":
                visitor.choose("Edit", "Remove the top hubs")
                visitor.click("Apply")
            _save(name, visitor.page.screenshot())
            visitor.page.close()


def _four_estimates() -> go.Figure:
    """A panel for each estimate of the graph in the first tutorial, with its error."""
    compared = rd.compare_estimates(rd.simulate("five_blocks", n=300), d=2)
    errors = compared.to_frame().set_index("estimate")["SSE"]
    titles = [f"<b>{label}</b>: squared error {error:.1f}" for label, error in errors.items()]
    figure = make_subplots(1, 4, shared_yaxes=True, subplot_titles=titles, horizontal_spacing=0.02)
    truth, angles = np.unique(compared.truth.round(9), axis=0), np.linspace(0, np.pi / 2)
    for column, cloud in enumerate(compared.clouds, 1):
        dots = {"color": cloud.colour, "size": 5, "opacity": 0.7}
        crosses = {"color": "black", "size": 10, "symbol": "x"}
        dashes = {"color": "grey", "width": 1, "dash": "dot"}
        traces = [
            go.Scatter(x=np.cos(angles), y=np.sin(angles), line=dashes, name="Unit circle"),
            go.Scatter(x=cloud.positions[:, 0], y=cloud.positions[:, 1], marker=dots),
            go.Scatter(x=truth[:, 0], y=truth[:, 1], marker=crosses, name="True positions"),
        ]
        for trace in traces:
            mode = "lines" if trace is traces[0] else "markers"
            trace.update(mode=mode, showlegend=bool(trace.name) and column == 1)
            figure.add_trace(trace, row=1, col=column)
    every = np.vstack([cloud.positions for cloud in compared.clouds])
    axis = {"range": [every.min() - 0.03, every.max() + 0.03], "dtick": 0.5}
    figure.update_xaxes(axis).update_yaxes(axis)
    return figure.update_layout(
        template="simple_white",
        width=1100,
        height=345,
        margin={"l": 35, "r": 10, "t": 35, "b": 60},
        legend={"orientation": "h", "x": 0.5, "xanchor": "center", "y": -0.13},
    )


def _picture_of(figure: go.Figure, browser: Browser) -> bytes:
    page = browser.new_page()
    page.set_content(figure.to_html(config={"staticPlot": True}))
    return page.locator(".main-svg").first.screenshot()


def _save(name: str, png: bytes) -> None:
    """With a palette of 256 colours, which makes the file about a third as large."""
    picture = Image.open(io.BytesIO(png)).convert("RGB")
    picture.quantize(256, Image.Quantize.FASTOCTREE).save(_IMAGES / f"{name}.png", optimize=True)


if __name__ == "__main__":
    main(sys.argv[1:] or [_OVERVIEW, *_ADDRESSES])
