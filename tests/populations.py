"""Small simulated populations, and ways to write them as files."""

import io
import zipfile

import numpy as np
import pandas as pd

N = 30
MOVED = (0, 1)  # the vertices that are in the other block in the strain "mutant"


def study(size=16, seed=0, moved=MOVED, n=N):
    """Weighted two-block networks, (size, n, n), and the table of their subjects."""
    rng = np.random.default_rng(seed)
    subjects = pd.DataFrame(
        {
            "participant_id": [f"sub-{k + 1:02}" for k in range(size)],
            "strain": np.resize(["wild", "mutant"], size),
            "sex": np.resize(["f", "f", "m", "m"], size),
        }
    )
    matrices = []
    for strain in subjects["strain"]:
        blocks = np.arange(n) % 2
        blocks[list(moved)] ^= strain == "mutant"
        upper = np.triu(rng.poisson(np.where(blocks[:, None] == blocks, 4, 0.5)), 1)
        matrices.append(upper + upper.T)
    return np.array(matrices), subjects


def edge_list(matrix):
    """As NetworkX writes one: two ids and a weight on each line, and no header."""
    ends = zip(*np.nonzero(np.triu(matrix, 1)), strict=True)
    return "".join(f"{i} {j} {matrix[i, j]:g}\n" for i, j in ends).encode()


def files_of(matrices, subjects, table="participants.csv"):
    ids = subjects["participant_id"]
    files = {f"{k}_ses-1_dti.edgelist": edge_list(x) for k, x in zip(ids, matrices, strict=True)}
    return files | ({table: subjects.to_csv(index=False).encode()} if table else {})


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def written(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder


def real_study(shared, name):
    """One of the public studies: its matrices, and the table of its subjects."""
    subjects = pd.read_csv(shared / f"populations/{name}.subjects.csv").drop(columns="id")
    with np.load(shared / f"populations/{name}.npz") as arrays:
        return arrays["A"], subjects.rename(columns={"group": "strain"} if name == "mice" else {})
