"""Where a graph comes from. Each source has a `title`, its `code`, and a `name` for its edits."""

from __future__ import annotations

import secrets
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from pages.ui.state import cache, memory
from rdpg_core.errors import InputError
from rdpg_core.examples import EXAMPLES, load_example
from rdpg_core.export.script import call
from rdpg_core.graphs.graph import Graph
from rdpg_core.graphs.sampling import expected_edges
from rdpg_core.graphs.scenarios import SCENARIOS, draw_truth, simulate
from rdpg_core.lazy import lazy
from rdpg_core.readers import Imported
from rdpg_core.readers.files import Files

UPLOAD = "upload"  # the setting `graph`, when it is the visitor's own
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
    def name(self) -> str:
        return " ".join([self.scenario, *(f"{k}={v}" for k, v in self._arguments.items())])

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
            rho = self.rho * MAX_SIMULATED_EDGES / edges
            helps = replace(self, rho=rho).expected_edges() < edges  # not if every pair is linked
            sparser = f", or lower the sparsity ρ to under {rho:.2g}"
            raise InputError(
                f"This graph would have about {edges:,.0f} edges, and the dashboard simulates up "
                f"to {MAX_SIMULATED_EDGES:,}. Lower n{sparser * helps}."
            )
        return simulate(self.scenario, **self._arguments)


@dataclass(frozen=True)
class Example:
    key: str
    as_it_is: bool = False

    @property
    def name(self) -> str:
        return self.key

    @property
    def title(self) -> str:
        return EXAMPLES[self.key].label

    @property
    def code(self) -> str:
        return call("rd.load_example", self.key, **{"as_it_is": True} if self.as_it_is else {})

    def load(self) -> Graph:
        return load_example(self.key, as_it_is=self.as_it_is)


@dataclass(frozen=True, eq=False)
class Upload:
    """Files that were read. It lives in its visitor's locker, and the cache sees only `token`.

    While it is `in_doubt`, pages ask how to read it instead of analysing it.
    """

    files: Files
    imported: Imported
    in_doubt: bool = False
    token: cache.Token = field(default_factory=lambda: cache.Token(secrets.token_hex()))
    name = UPLOAD

    @classmethod
    def read(cls, files: Files) -> Upload:
        return cls(files, files.read())

    @property
    def title(self) -> str:
        return self.files.network.name

    @property
    def code(self) -> str:
        vertices = {"vertices": self.files.vertices.name} if self.files.vertices else {}
        return call("rd.read_graph", self.title, **vertices, **self.files.overrides)

    @lazy
    def graph_bytes(self) -> int:
        return memory.weigh(self.imported.graph)


def read_all(listed: Mapping[str, Files], room: int) -> dict[str, Upload]:
    """A workspace's uploads. It stops as soon as it is plain that they need more bytes than `room`.

    A file that is listed again is expected to weigh what it did the last time.
    """
    uploads: dict[str, Upload] = {}
    waiting = Counter(files.network.content for files in listed.values())
    for name, files in listed.items():
        uploads[name] = upload = Upload.read(files)
        waiting[files.network.content] -= 1
        room -= upload.graph_bytes
        if waiting[files.network.content] * upload.graph_bytes > room:
            raise InputError(
                f"Its {len(listed):,} networks would take more memory than this server has for "
                "uploads. Use fewer or smaller ones, or raise RDPG_CACHE_MB."
            )
    return uploads


Source = Simulated | Example | Upload
