"""`Step`, a deferred function call, and `Runner`, which evaluates steps.

A step's arguments are written down once. Its result, its line in a script and its cache key all
come from them, so the three cannot disagree.

>>> graph = call("simulate", "block_model", n=60).method("largest_component")
>>> print(graph.code())
rd.simulate('block_model', n=60).largest_component()
>>> Runner()(graph).n_vertices
60
>>> call("read_series", "mail.csv", bins=6).key == call("read_series", "mail.csv", bins=6.0).key
False
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, is_dataclass, replace
from hashlib import sha256
from operator import attrgetter, getitem
from typing import Any, Generic, TypeAlias, TypeVar

import numpy as np

import rdpg_core as rd

Result = TypeVar("Result")
Other = TypeVar("Other")
# a digest, followed by the owners of any uploaded files that the result depends on
Key: TypeAlias = tuple[Hashable, ...]
# Returns the expected seconds. It may run other steps, to learn the size of a graph.
Cost: TypeAlias = "Callable[[Runner], float]"


def _no_time(run: Runner) -> float:
    return 0.0


@dataclass(frozen=True, eq=False)
class Step(Generic[Result]):
    """One call, whose arguments are plain values or other steps.

    Make one with `call`, `constant` or `listed`, or with a method of another step.

    Attributes:
        function: Is called with the arguments, after each step among them is replaced by its
            result.
        write: Returns the call's source code, given the source code of its arguments.
        doing: The text of its progress message. If it is empty, the step is trivial and is not
            cached.
        seconds: Its expected cost, not counting the steps that it depends on.
        after: Steps to run first because they do part of its work, such as the embedding that
            several fits share.
        identity: Anything else that the result depends on, such as a digest of a file's content.
        owner: A token for the visitor whose private data it holds. Every step that depends on this
            one has the token in its key too.
    """

    function: Callable[..., Result]
    write: Callable[[list[str]], str]
    arguments: tuple[Any, ...] = ()
    keywords: Mapping[str, Any] = field(default_factory=dict)
    doing: str = "Working"
    seconds: Cost = _no_time
    after: tuple[Step[Any], ...] = ()
    identity: str = ""
    owner: Hashable = None
    key: Key = field(init=False)

    def __post_init__(self) -> None:
        key = key_of(self.write(self._written(_fingerprint)), self.identity, *self.inputs)
        object.__setattr__(self, "key", key if self.owner is None else (*key, self.owner))

    @property
    def inputs(self) -> list[Step[Any]]:
        """The steps among its arguments."""
        return [x for x in (*self.arguments, *self.keywords.values()) if isinstance(x, Step)]

    def code(self, variables: Mapping[Key, str] | None = None) -> str:
        """Return the call as a Python expression, using `variables` for earlier steps."""
        variables = variables or {}
        if self.key in variables:
            return variables[self.key]
        return self.write(
            self._written(lambda x: x.code(variables) if isinstance(x, Step) else repr(x))
        )

    def taking(
        self, doing: str, seconds: Cost = _no_time, after: Iterable[Step[Any]] = ()
    ) -> Step[Result]:
        """The same call, with its progress message, its cost and the steps to run before it."""
        return replace(self, doing=doing, seconds=seconds, after=tuple(after))

    def method(self, name: str, /, *arguments: Any, **keywords: Any) -> Step[Any]:
        """Return a step that calls this method on this step's result."""
        return Step(
            lambda subject, *values, **named: getattr(subject, name)(*values, **named),
            lambda parts: f"{parts[0]}.{name}({', '.join(parts[1:])})",
            (self, *arguments),
            keywords,
        )

    def attribute(self, name: str) -> Step[Any]:
        """Return a step for an attribute of the result. If it is slow to compute, add `taking`."""
        return Step(attrgetter(name), lambda parts: f"{parts[0]}.{name}", (self,), doing="")

    def item(self, index: int) -> Step[Any]:
        """Return a step for an item of this step's result."""
        return Step(getitem, lambda parts: "{}[{}]".format(*parts), (self, index), doing="")

    def then(
        self, function: Callable[..., Other], /, *arguments: Any, **keywords: Any
    ) -> Step[Other]:
        """Return a step that passes this step's result to any module-level function.

        A step that will appear in an exported script should use `call`, which is limited to the
        public API.
        """
        name = f"{function.__module__}.{function.__qualname__}"
        # a lambda or a nested function could capture a value that is not in the key
        if "<" in name:
            raise TypeError(f"A step needs a function at the top of a module, not {name}.")
        return Step(
            function, lambda parts: f"{name}({', '.join(parts)})", (self, *arguments), keywords
        )

    def _written(self, write: Callable[[Any], str]) -> list[str]:
        named = (f"{name}={write(value)}" for name, value in self.keywords.items())
        return [*map(write, self.arguments), *named]


def call(name: str, /, *arguments: Any, **keywords: Any) -> Step[Any]:
    """Return a step that calls the public function `rdpg_core.<name>`.

    Values are written by `repr`, so users' text stays text in a script.
    """
    return Step(
        lambda *values, **named: getattr(rd, name)(*values, **named),
        lambda parts: f"rd.{name}({', '.join(parts)})",
        arguments,
        keywords,
    )


def constant(
    make: Callable[[], Result], code: str, identity: str = "", owner: Hashable = None
) -> Step[Result]:
    """Return a step for a value that a script writes as `code`, such as a file by its name."""
    return Step(make, lambda parts: code, doing="", identity=identity, owner=owner)


def listed(steps: Iterable[Step[Result]]) -> Step[list[Result]]:
    """Return a step whose result is the list of these steps' results."""
    return Step(lambda *all_: [*all_], lambda parts: f"[{', '.join(parts)}]", (*steps,), doing="")


def given(**keywords: Any) -> dict[str, Any]:
    """The keywords that are not None, so that a script shows only what was chosen."""
    return {name: value for name, value in keywords.items() if value is not None}


def key_of(*parts: Any) -> Key:
    """A cache key for a result that depends on these steps and plain values, and on no others."""
    digest = sha256(_fingerprint(parts).encode()).hexdigest()
    owners = (owner for part in parts if isinstance(part, Step) for owner in part.key[1:])
    return digest, *dict.fromkeys(owners)


def _fingerprint(value: Any) -> str:
    """Return text that identifies a value and its type. Equality would not do, since 6 == 6.0."""
    if isinstance(value, Step):
        return f"<{value.key[0]}>"
    if value is None or isinstance(value, str | int | float | np.generic):
        return ascii(value)
    if isinstance(value, tuple | list):
        return f"({', '.join(map(_fingerprint, value))})"
    if isinstance(value, Mapping):
        return f"dict{_fingerprint(list(value.items()))}"
    if is_dataclass(value):
        return type(value).__name__ + _fingerprint(vars(value))
    raise TypeError(f"A key cannot be made from a {type(value).__name__}. Pass its step instead.")


class Runner:
    """Evaluates steps, computing each at most once. Call it with a step to get the result.

    The dashboard's subclass adds the cache that visitors share, the queue and the Start button.

    Args:
        results: Results that are already known, by their steps' keys.
    """

    def __init__(self, results: Mapping[Key, Any] | None = None) -> None:
        self.results = dict(results or {})

    def __call__(self, step: Step[Result]) -> Result:
        if step.key in self.results:
            return self.results[step.key]
        if not step.doing:
            return self.bound(step)()
        self.results[step.key] = result = self.compute(step)
        return result

    def compute(self, step: Step[Result]) -> Result:
        """Work out a result that this runner does not hold."""
        return self.bound(step)()

    def bound(self, step: Step[Result]) -> Callable[[], Result]:
        """Run all that the step depends on, and return its own call, ready to be made."""

        def value(argument: Any) -> Any:
            return self(argument) if isinstance(argument, Step) else argument

        arguments = [value(argument) for argument in step.arguments]
        keywords = {name: value(argument) for name, argument in step.keywords.items()}
        for earlier in step.after:
            self(earlier)
        return lambda: step.function(*arguments, **keywords)

    def knows(self, step: Step[Any]) -> bool:
        """Whether the step's result is already available."""
        return step.key in self.results

    def seconds_left(self, *steps: Step[Any]) -> float:
        """The expected cost of these steps and all that they depend on, less what is known."""
        seconds, seen, waiting = 0.0, set[Key](), list(steps)
        while waiting:
            step = waiting.pop()
            if step.key not in seen and not self.knows(step):
                seen.add(step.key)
                seconds += step.seconds(self)
                waiting += [*step.inputs, *step.after]
        return seconds

    def as_one(self, doing: str, seconds: float) -> AbstractContextManager[None]:
        """Return a context for several steps that need only one confirmation from the user.

        This runner never asks. The dashboard's shows a single Start button for all of them.
        """
        return nullcontext()
