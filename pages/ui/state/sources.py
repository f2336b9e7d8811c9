"""Where a graph comes from. A source is hashable, and is the graph's key in the cache."""

from __future__ import annotations

import secrets
from dataclasses import asdict, dataclass, field
from io import BytesIO
from typing import Any

import numpy as np

from rdpg_core.errors import InputError
from rdpg_core.examples import EXAMPLES, load_example
from rdpg_core.export.script import call
from rdpg_core.graphs.graph import Graph
from rdpg_core.graphs.sampling import expected_edges
from rdpg_core.graphs.scenarios import SCENARIOS, draw_truth, simulate
from rdpg_core.readers import Imported, ReadOptions, import_network

MAX_SIMULATED_EDGES = 10_000_000


@dataclass(frozen=True)
class Simulated:
    scenario: str
    n: int
    rho: float = 1.0
    seed: int = 0
    parameters: tuple[tuple[str, Any], ...] = ()

    @property
    def title(self) -> str:
        return SCENARIOS[self.scenario].label

    @property
    def code(self) -> str:
        return call("rd.simulate", self.scenario, **self._arguments)

    @property
    def _arguments(self) -> dict[str, Any]:
        return {"n": self.n, "rho": self.rho, "seed": self.seed, **dict(self.parameters)}

    def expected_edges(self) -> float:
        rng = np.random.default_rng(self.seed)
        truth, _ = draw_truth(self.scenario, self.n, self.rho, rng, **dict(self.parameters))
        return expected_edges(truth)

    def load(self) -> Graph:
        if (edges := self.expected_edges()) > MAX_SIMULATED_EDGES:
            raise InputError(
                f"This graph would have about {edges:,.0f} edges, and the dashboard simulates up "
                f"to {MAX_SIMULATED_EDGES:,}. Lower n, or lower the sparsity ρ to under "
                f"{self.rho * MAX_SIMULATED_EDGES / edges:.2g}."
            )
        return simulate(self.scenario, **self._arguments)


@dataclass(frozen=True)
class Example:
    key: str

    @property
    def title(self) -> str:
        return EXAMPLES[self.key].label

    @property
    def code(self) -> str:
        return call("rd.load_example", self.key)

    def load(self) -> Graph:
        return load_example(self.key)


@dataclass(frozen=True)
class File:
    name: str
    content: bytes = field(repr=False)

    def open(self) -> BytesIO:
        stream = BytesIO(self.content)
        stream.name = self.name
        return stream


@dataclass(frozen=True)
class Files:
    """What a visitor has handed over, and how they want it read."""

    network: File
    vertices: File | None = None
    options: ReadOptions = field(default_factory=ReadOptions)

    def read(self) -> Imported:
        vertices = self.vertices.open() if self.vertices else None
        return import_network(self.network.open(), vertices, self.options)

    @property
    def code(self) -> str:
        guesses = asdict(ReadOptions())
        keywords = {k: value for k, value in asdict(self.options).items() if value != guesses[k]}
        if self.vertices:
            keywords = {"vertices": self.vertices.name} | keywords
        return call("rd.read_graph", self.network.name, **keywords)


@dataclass(frozen=True)
class Upload:
    """Files that were read. It lives in its visitor's session, and the cache sees only `token`."""

    files: Files
    imported: Imported
    token: str = field(default_factory=secrets.token_hex)

    @property
    def title(self) -> str:
        return self.files.network.name

    @property
    def code(self) -> str:
        return self.files.code


Source = Simulated | Example | Upload
