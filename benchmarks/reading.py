"""Reading a large CSV edge list, against `pandas.read_csv`."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import afresh, peak_gib, print_targets, seconds
from rdpg_core.readers import read_graph

EDGES = 2_000_000
EDGES_PER_VERTEX = 10
READERS: dict[str, Callable[[Path], object]] = {
    "ours": read_graph,
    "as it is": lambda path: read_graph(path, as_it_is=True),
    "given": lambda path: read_graph(path, roles={11: "source", 19: "target"}),
    "pandas": lambda path: pd.read_csv(path, dtype=str),
}


def write_edges(path: Path, n_edges: int) -> None:
    """A random edge list whose ids are text, so that no reader can take them for numbers."""
    generator = np.random.default_rng(0)
    with path.open("w") as file:
        file.write("source,target\n")
        for start in range(0, n_edges, 100_000):
            size = min(100_000, n_edges - start), 2
            ends = generator.integers(n_edges // EDGES_PER_VERTEX, size=size)
            file.writelines(f"v{source},v{target}\n" for source, target in ends.tolist())


def write_lists(path: Path, n_edges: int) -> None:
    """As many links, five to a row, as a list in one cell."""
    rows = np.random.default_rng(0).integers(n_edges // EDGES_PER_VERTEX, size=(n_edges // 5, 6))
    with path.open("w") as file:
        file.write("source,target\n")
        file.writelines("v{},v{}; v{}; v{}; v{}; v{}\n".format(*row) for row in rows.tolist())


def write_wide(path: Path, n_rows: int) -> None:
    """A table of thirty columns whose headings say nothing, with the ends in the middle."""
    generator = np.random.default_rng(0)
    table = pd.DataFrame(generator.integers(1000, size=(n_rows, 30))).add_prefix("x ")
    table[["x 11", "x 19"]] = "v" + table[["x 11", "x 19"]].astype(str)
    table.to_csv(path, index=False)


def measure(reader: str, path: Path) -> tuple[float, float]:
    return seconds(lambda: READERS[reader](path), 3), peak_gib()


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small.csv"), Path(folder, "large.csv")
        write_edges(small, EDGES // 4)
        write_edges(large, EDGES)
        (quarter, _), (ours, memory) = (afresh(measure, "ours", path) for path in (small, large))
        (their_quarter, _), (theirs, _) = (
            afresh(measure, "pandas", path) for path in (small, large)
        )
        with_kind = afresh(measure, "as it is", large)[0]
        write_lists(large, EDGES)
        write_wide(small, EDGES // 20)
        listed = afresh(measure, "ours", large)[0]
        guessed, given = (afresh(measure, reader, small)[0] for reader in ("ours", "given"))
    print_targets(
        [
            ("Two million edges: time over `pandas.read_csv(dtype=str)`", ours / theirs, "≤ 4"),
            ("Peak memory, GiB", memory, "< 1"),
            ("Time as it is, over that flattened", with_kind / ours, ""),
            ("As lists in cells, over one link a row", listed / ours, ""),
            ("100,000 rows of 30 columns: guessed, over roles given", guessed / given, ""),
            ("Time over that for a quarter as many", ours / quarter, "about 4"),
            ("The same for `pandas.read_csv`", theirs / their_quarter, ""),
        ]
    )
