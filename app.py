"""RDPG Explorer's dashboard: `streamlit run app.py`."""

from pages.ui.navigation import run_current_page

run_current_page()
