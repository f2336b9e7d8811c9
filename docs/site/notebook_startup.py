"""Run before each tutorial while the site is built: show figures as HTML that fetches nothing."""

from typing import Any

import plotly.io
from plotly.io.base_renderers import MimetypeRenderer


class _WithTheSitesPlotly(MimetypeRenderer):
    def to_mimebundle(self, figure: dict[str, Any]) -> dict[str, str]:
        html = plotly.io.to_html(
            figure, include_plotlyjs=False, full_html=False, default_height=450, validate=False
        )
        return {"text/html": html}


plotly.io.renderers["site"] = _WithTheSitesPlotly()
plotly.io.renderers.default = "site"
