"""Every public name gives its arguments, result, errors and an example."""

import inspect
import re
from dataclasses import fields, is_dataclass

import pytest

import rdpg_core as rd

PUBLIC = {name: getattr(rd, name) for name in rd.__all__}
CLASSES = {name: value for name, value in PUBLIC.items() if inspect.isclass(value)}


def described(value):
    """The names that begin an entry of a docstring, as in "d: …", "**options: …" or "i, j: …"."""
    entries = re.findall(r"^ {4}([*\w][*\w, ]*): \S", inspect.getdoc(value) or "", re.M)
    return {name.strip("* ") for entry in entries for name in entry.split(",")}


def left_out(function, documented_by=None):
    arguments = set(inspect.signature(function).parameters) - {"self"}
    return arguments - described(documented_by or function)


def test_an_argument_that_is_only_mentioned_counts_as_left_out():
    def function(graph, d, *rows, **options):
        """Fit in d dimensions.

        Args:
            graph, rows: What to fit, where
                d: is not an entry.
            **options: The rest.
        """

    assert left_out(function) == {"d"}


@pytest.mark.parametrize("name", [name for name in PUBLIC if name not in CLASSES])
def test_a_function_gives_its_arguments_result_errors_and_an_example(name):
    text = inspect.getdoc(PUBLIC[name])
    assert not left_out(PUBLIC[name])
    assert [part for part in ("\nReturns:", "\nRaises:", "\n>>> ") if part not in text] == []


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_gives_its_fields_its_members_and_an_example(name):
    kind = CLASSES[name]
    assert "\n>>> " in inspect.getdoc(kind)
    stored = {field.name for field in fields(kind)} if is_dataclass(kind) else set()
    assert not {field for field in stored if field[0] != "_"} - described(kind)
    if not is_dataclass(kind) and "__init__" in vars(kind):
        assert not left_out(kind.__init__, documented_by=kind)
    for member in (getattr(kind, x) for x in vars(kind) if x[0] != "_" and x not in stored):
        assert inspect.getdoc(member), member
        assert not (callable(member) and left_out(member)), member
