"""Seven guided demonstrations, each with one question and one control."""

from importlib import import_module

import streamlit as st

from pages.ui.frame import page
from pages.ui.lessons import LESSONS
from pages.ui.state import settings
from pages.ui.widgets import controls


def draw() -> None:
    titles = {key: f"{number}\\. {title}" for number, (key, title) in enumerate(LESSONS.items(), 1)}
    chosen = controls.segments("lesson", "Lesson", titles, label_visibility="collapsed")
    import_module(f"pages.ui.lessons.{chosen}").draw()
    for following in list(LESSONS)[list(LESSONS).index(chosen) + 1 :][:1]:
        st.button(
            f"Next: {LESSONS[following]}", on_click=settings.choose, kwargs={"lesson": following}
        )


page("Lessons", draw)
