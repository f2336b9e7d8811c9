"""Widgets that show and change a setting. The setting's name is the widget's key."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

import streamlit as st

from pages.ui.state import settings

Number = TypeVar("Number", int, float)
_hidden = ContextVar("hidden", default=False)


def choice(
    name: str,
    label: str,
    options: Mapping[str, str],
    default: str | None = None,
    *,
    widget: Callable[..., Any] = st.selectbox,
    resets: Sequence[str] = (),
    **style: Any,
) -> str:
    """Draw a menu, and return the chosen key of `options`, which maps keys to their labels.

    The default is the first key. When the choice changes, the settings named in `resets` go back
    to their defaults.
    """
    value = _read_choice(name, list(options), default)
    _draw(
        widget, name, value, label, list(options), resets=resets, format_func=options.get, **style
    )
    return value


def segments(
    name: str, label: str, options: Mapping[str, str], default: str | None = None, **style: Any
) -> str:
    """Like `choice`, as a row of buttons."""
    return choice(
        name, label, options, default, widget=st.segmented_control, required=True, **style
    )


def several(
    name: str, label: str, options: Mapping[str, str], default: Sequence[str], **style: Any
) -> list[str]:
    """Draw pills, and return the chosen keys of `options` in its order. There is at least one."""

    def parse(text: str) -> list[str]:
        return sorted(set(text.split(",")), key=list(options).index)

    value = settings.read(name, list(default), parse, f"some of {', '.join(options)}")
    _draw(
        st.pills,
        name,
        value,
        label,
        list(options),
        selection_mode="multi",
        format_func=options.get,
        **style,
    )
    return value


def toggle(name: str, label: str, default: bool = False, **style: Any) -> bool:
    """Draw a switch, and return whether it is on."""
    value = settings.read(name, default, lambda text: bool(["0", "1"].index(text)), "0 or 1")
    _draw(st.toggle, name, value, label, **style)
    return value


def slider(
    name: str, label: str, low: Number, high: Number, default: Number, **style: Any
) -> Number:
    """Draw a slider, unless it would have only one value, and return its value."""
    value = _read_number(name, low, high, default)
    if low < high:
        _draw(st.slider, name, value, label, low, high, **style)
    return value


def number(
    name: str, label: str, low: Number, high: Number, default: Number, **style: Any
) -> Number:
    """Draw a box for a number, and return the number."""
    value = _read_number(name, low, high, default)
    _draw(st.number_input, name, value, label, low, high, **style)
    return value


def optional_number(name: str, label: str, low: float, high: float, **style: Any) -> float | None:
    """Like `number`, but the box may be empty, which gives None."""
    value = _read_number(name, low, high, None)
    _draw(st.number_input, name, value, label, low, high, None, clearable=True, **style)
    return value


def ladder(name: str, label: str, rungs: Sequence[Number], default: Number, **style: Any) -> Number:
    """Draw a slider whose steps are the `rungs`. An address may give any value between them."""
    value = _read_number(name, rungs[0], rungs[-1], default)
    steps = sorted(set(rungs).union([value]))
    _draw(st.select_slider, name, value, label, steps, format_func="{:,.10g}".format, **style)
    return value


def level() -> float:
    """The level of confidence and credible regions."""
    levels = {"0.5": "50%", "0.8": "80%", "0.9": "90%", "0.95": "95%", "0.99": "99%"}
    hint = "How often a vertex's region should hold its true position."
    return float(choice("level", "Level of the regions", levels, "0.95", help=hint))


@contextmanager
def folded(title: str) -> Iterator[bool]:
    """Draw an expander, and yield whether it is open.

    While it is shut, the controls in it return their settings but are not drawn, since a browser
    spends as long on a hidden widget as on a visible one.
    """
    expander = st.expander(title, key=f"expander {title}", on_change="rerun")
    with expander, hidden(not expander.open):
        yield bool(expander.open)


@contextmanager
def hidden(really: bool) -> Iterator[None]:
    """If `really`, the controls inside return their settings without being drawn."""
    token = _hidden.set(really)
    try:
        yield
    finally:
        _hidden.reset(token)


def shown() -> bool:
    """Whether controls are being drawn here: False inside `hidden` or a shut `folded`."""
    return not _hidden.get()


def tabs(name: str, titles: Mapping[str, str]) -> tuple[str, Any]:
    """Draw tabs, and return the open one's key and container. The others stay empty."""
    keys, labels = list(titles), list(titles.values())
    value = _read_choice(name, keys, None)
    st.session_state[name] = titles[value]
    containers = st.tabs(
        labels,
        key=name,
        on_change=lambda: settings.choose(**{name: keys[labels.index(st.session_state[name])]}),
    )
    return value, containers[keys.index(value)]


def _read_choice(name: str, keys: list[str], default: str | None) -> str:
    wanted = f"one of {', '.join(keys)}"
    return settings.read(name, default or keys[0], lambda text: keys[keys.index(text)], wanted)


def _read_number(name: str, low: Number, high: Number, default: Number | None) -> Any:
    def parse(text: str) -> Number:
        if not low <= (value := type(low)(text)) <= high:
            raise ValueError
        return value

    kind = "a whole number" if isinstance(low, int) else "a number"
    return settings.read(name, default, parse, f"{kind} from {low:,} to {high:,}")


def _draw(
    widget: Callable[..., Any],
    name: str,
    value: object,
    *arguments: Any,
    resets: Sequence[str] = (),
    clearable: bool = False,
    **style: Any,
) -> None:
    """Draw a widget that is tied to its setting."""

    def changed() -> None:
        if (new := st.session_state[name]) not in (None, []) or clearable:
            settings.choose(**dict.fromkeys(resets), **{name: new})

    if shown():
        st.session_state[name] = value
        widget(*arguments, key=name, on_change=changed, **style)
