"""Where a recipe's graph comes from: a model, an example or somebody's files.

Every source has a `title` to show, a `name` under which its edits are saved, its `settings` for a
page's address, and `graph`, the step that makes its graph.
"""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from hashlib import sha256
from typing import Any

import numpy as np

from rdpg_core.examples import EXAMPLES
from rdpg_core.graphs.graph import Graph
from rdpg_core.graphs.sampling import expected_edges
from rdpg_core.graphs.scenarios import SCENARIOS, draw_truth
from rdpg_core.lazy import lazy
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.files import File, Files
from rdpg_core.readers.population import Population
from rdpg_core.readers.series import Bins, Order, Snapshots
from rdpg_core.recipe.steps import Step, call, constant, given

UPLOAD = "upload"  # the setting `graph`, when the graph is from files


@dataclass(frozen=True)
class Simulated:
    """A draw from one of `SCENARIOS`, with the arguments of `rd.simulate`."""

    scenario: str
    n: int
    rho: float = 1.0
    seed: int = 0
    parameters: tuple[tuple[str, Any], ...] = ()

    @property
    def title(self) -> str:
        return SCENARIOS[self.scenario].label

    @property
    def name(self) -> str:
        return " ".join([self.scenario, *(f"{k}={v}" for k, v in self._arguments.items())])

    @property
    def settings(self) -> dict[str, Any]:
        return {"graph": self.scenario, **self._arguments}

    @lazy
    def graph(self) -> Step[Graph]:
        return call("simulate", self.scenario, **self._arguments).taking("Simulating")

    def expected_edges(self) -> float:
        rng = np.random.default_rng(self.seed)
        truth, _ = draw_truth(self.scenario, self.n, self.rho, rng, **dict(self.parameters))
        return expected_edges(truth)

    @property
    def _arguments(self) -> dict[str, Any]:
        return {"n": self.n, "rho": self.rho, "seed": self.seed, **dict(self.parameters)}


@dataclass(frozen=True)
class Example:
    """One of `EXAMPLES`. It is read as undirected and 0/1, unless `as_it_is` is set."""

    key: str
    as_it_is: bool = False

    @property
    def title(self) -> str:
        return EXAMPLES[self.key].label

    @property
    def name(self) -> str:
        return self.key

    @property
    def settings(self) -> dict[str, Any]:
        return {"graph": self.key}

    @lazy
    def graph(self) -> Step[Graph]:
        kind = given(as_it_is=self.as_it_is or None)
        return call("load_example", self.key, **kind).taking("Reading")


@dataclass(frozen=True)
class FromFiles:
    """A network's file, any table of its vertices, and the options that they are read with.

    Attributes:
        owner: A secret token that identifies these files in every cache key, so that no other
            visitor can get their results. Without one, a digest of the files is used.
    """

    files: Files
    owner: Hashable = field(default=None, compare=False, repr=False)
    name = UPLOAD

    @property
    def title(self) -> str:
        return self.files.network.name

    @property
    def settings(self) -> dict[str, Any]:
        return {"graph": UPLOAD}

    @lazy
    def graph(self) -> Step[Graph]:
        return self._read("read_graph")

    def snapshots(
        self, column: str | int | None, bins: Bins = None, order: Order = None
    ) -> Step[Snapshots]:
        """The edge list, split by a column of times or layers."""
        return self._read("read_series", **given(column=column, bins=bins, order=order))

    def population(self) -> Step[Population]:
        """Every network in the file, with any table of subjects that lies among them."""
        whole = replace(self.files, options=replace(self.files.options, part=None))
        return replace(self, files=whole)._read("read_population", as_it_is=whole.options.as_it_is)

    @lazy
    def subjects(self) -> Step[Any] | None:
        """The table of subjects. It can change while the owner stays, so its key has a digest."""
        if (file := self.files.subjects) is None:
            return None
        return constant(file.open, repr(file.name), sha256(file.content).hexdigest(), self.owner)

    def part(self, name: str) -> FromFiles:
        """One sheet, matrix or archive member of the same file."""
        options = replace(self.files.options, part=name)
        return replace(self, files=replace(self.files, options=options))

    def _read(self, function: str, **keywords: Any) -> Step[Any]:
        network, vertices = self._opened
        keywords = given(vertices=vertices) | self.files.overrides | keywords
        return call(function, network, **keywords).taking("Reading")

    @lazy
    def _opened(self) -> tuple[Step[Any], Step[Any] | None]:
        def opened(file: File) -> Step[Any]:
            identity = str(self.owner or sha256(file.content).hexdigest())
            return constant(file.open, repr(file.name), identity, self.owner)

        vertices = self.files.vertices
        return opened(self.files.network), opened(vertices) if vertices else None


@dataclass(frozen=True)
class FromPaths:
    """A folder, or a list of files, with one network in each. Only the command has these.

    The files may be thousands, so they stay on disk until each is read, and a key has only their
    paths. The source's own graph is the first of them.
    """

    paths: tuple[str, ...]
    vertices: str | None
    options: ReadOptions
    table_of_subjects: str | None = None
    name = UPLOAD

    @property
    def title(self) -> str:
        return self.paths[0]

    @property
    def settings(self) -> dict[str, Any]:
        return {"graph": UPLOAD}

    @lazy
    def graph(self) -> Step[Graph]:
        return self.population().attribute("graphs").item(0)

    def population(self) -> Step[Population]:
        """The table of subjects is joined here, since it may be one of the folder's files."""
        source = list(self.paths) if len(self.paths) > 1 else self.paths[0]
        keywords = given(subjects=self.table_of_subjects, vertices=self.vertices)
        keywords |= {k: v for k, v in vars(self.options).items() if v != getattr(ReadOptions, k)}
        return call("read_population", source, **keywords).taking("Reading")


Source = Simulated | Example | FromFiles | FromPaths
