"""`InputError`, which is the only error meant for users, and the validators that raise it."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable
from numbers import Integral, Real


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the cure.

    It is a `ValueError`.

    >>> import rdpg_core as rd
    >>> try:
    ...     rd.simulate("rank_two", n=1)
    ... except rd.InputError as error:
    ...     print(error)
    n must be a whole number from 2 to 5,000,000, not 1.
    """


def check_integer(name: str, value: object, low: int, high: float = math.inf) -> int:
    """Return `value` as an int, if it is a whole number from `low` to `high`."""
    if isinstance(value, Integral) and not isinstance(value, bool) and low <= int(value) <= high:
        return int(value)
    span = f"of at least {low:,}" if high == math.inf else f"from {low:,} to {high:,}"
    raise InputError(f"{name} must be a whole number {span}, not {value!r}.")


def check_number(name: str, value: object, above: float, up_to: float = math.inf) -> float:
    """Return `value` as a float, if it is finite, greater than `above` and at most `up_to`."""
    if isinstance(value, Real) and math.isfinite(value) and above < float(value) <= up_to:
        return float(value)
    span = f"above {above:g}" + ("" if up_to == math.inf else f" and at most {up_to:g}")
    raise InputError(f"{name} must be a number {span}, not {value!r}.")


def check_level(level: object) -> float:
    """Return a confidence level, which lies strictly between 0 and 1."""
    if isinstance(level, Real) and 0 < float(level) < 1:
        return float(level)
    raise InputError(f"level must lie between 0 and 1, such as 0.95, not {level!r}.")


def check_choice(name: str, value: object, choices: Collection[str]) -> str:
    """Return `value`, if it is one of `choices`."""
    if isinstance(value, str) and value in choices:
        return value
    raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")


def check_choices(name: str, values: object, choices: Collection[str]) -> list[str]:
    """Return one or several of `choices` as a list, without repeats."""
    given = values if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    return list(dict.fromkeys(check_choice(f"Each of {name}", value, choices) for value in given))


def check_flag(name: str, value: object) -> None:
    """Raise an `InputError` unless `value` is True or False."""
    if value not in (True, False):
        raise InputError(f"{name} must be True or False, not {value!r}.")


def check_seed(seed: object) -> int:
    """Return `seed` as an int, if it is a whole number from 0 to 2³² − 1."""
    return check_integer("seed", seed, 0, 2**32 - 1)


def check_coordinates(coordinates: object, d: int) -> tuple[int, int]:
    """Return two different coordinates, which users number from 1, as columns from 0."""
    if d == 1:
        raise InputError("With d = 1 there is only one coordinate. Leave `coordinates` out.")
    if not isinstance(coordinates, tuple | list) or len(coordinates) != 2:
        raise InputError(f"coordinates must be a pair, such as (1, 2), not {coordinates!r}.")
    first, second = (check_integer("Each coordinate", number, 1, d) for number in coordinates)
    if first == second:
        raise InputError(f"The two coordinates must differ, and both are {first}.")
    return first - 1, second - 1
