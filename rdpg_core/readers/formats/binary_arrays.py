"""NumPy's .npy and .npz, SciPy's sparse .npz and MATLAB's .mat. Nothing is ever unpickled."""

from __future__ import annotations

import io
import math
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.lib import format as npy
from scipy import sparse

from rdpg_core.errors import InputError
from rdpg_core.readers.common.limits import check_limit, decoding
from rdpg_core.readers.common.listing import Listing, Table, numbered
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.containers import child_process
from rdpg_core.readers.containers.archive import zip_members
from rdpg_core.readers.containers.source import Source
from rdpg_core.readers.formats.parts import choose_part
from rdpg_core.readers.tables.cells import some, spelt, typed_column
from rdpg_core.readers.tables.matrix_entries import from_dense, from_sparse, lists_ends
from rdpg_core.readers.tables.reading import read_cells

Arrays: TypeAlias = dict[str, np.ndarray]

_SPARSE_PIECES = ("data", "indices", "indptr", "row", "col", "coords", "offsets", "shape", "format")
_MAX_ATTRIBUTE_COLUMNS = 20


def is_numpy(source: Source) -> bool:
    names = zip_members(source)
    return source.data.startswith(npy.MAGIC_PREFIX) or (
        bool(names) and all(name.endswith(".npy") for name in names)
    )


def is_matlab(source: Source) -> bool:
    version_4 = (
        source.suffix == ".mat" and source.data[:4].count(0) > 1 and b"\0\0\0" in source.data[:20]
    )
    return version_4 or (source.data.startswith(b"MATLAB ") and b"MAT-file" in source.data[:30])


def read_numpy(source: Source, options: ReadOptions) -> Listing:
    if source.data.startswith(b"PK"):
        return _read_collection(source, options, first=0)
    if _is_stack(array := _load(source.data)):
        return choose_part(_stack_parts("matrix", array, options, 0), options.part, "matrix")
    return _from_array(array, options, first=0)


def read_matlab(source: Source, options: ReadOptions) -> Listing:
    if source.data.startswith(b"MATLAB 7.3"):
        raise InputError("This MATLAB file is in the 7.3 format. Save it again with the -v7 flag.")
    converted = Source("", child_process.parse("matlab", source.data, "MATLAB file"))
    return _read_collection(converted, options, first=1)


def stacked_matrices(source: Source) -> list[np.ndarray]:
    """The square matrices in a NumPy or MATLAB file's largest 3-D array, if it has one."""
    if is_matlab(source) and not source.data.startswith(b"MATLAB 7.3"):
        packed, last = Source("", child_process.parse("matlab", source.data, "MATLAB file")), True
    elif is_numpy(source):
        packed, last = source, False
    else:
        return []
    arrays = []
    for unpack in zip_members(packed).values() or [lambda: packed]:
        with suppress(InputError):  # Reading the file as one network says what is wrong with it.
            arrays.append(_load(unpack().data))
    stacks = list(filter(_is_stack, arrays))
    return slices(max(stacks, key=np.size), last) if stacks else []


def slices(array: np.ndarray, last: bool) -> list[np.ndarray]:
    """A 3-D array's matrices. In a cube they are counted by the first index, or else the `last`."""
    first, second, third = array.shape
    along_last = first == second and (last or second != third)
    return list(np.moveaxis(array, -1, 0) if along_last else array)


def _is_stack(array: np.ndarray) -> bool:
    if array.ndim != 3 or array.dtype.kind not in "biuf" or min(array.shape) < 2:
        return False
    return array.shape[1] in (array.shape[0], array.shape[2])


def _stack_parts(name: str, array: np.ndarray, options: ReadOptions, first: int) -> dict[str, Any]:
    check_limit("parts", array.size // array.shape[1] ** 2)
    matrices = enumerate(slices(array, last=first == 1), 1)
    return {f"{name} {k}": partial(_from_array, matrix, options, first) for k, matrix in matrices}


def _load(data: bytes) -> np.ndarray:
    """An .npy file as a view of its bytes, so that a false header can allocate nothing."""
    stream = io.BytesIO(data)
    with decoding("NumPy file"):
        old = npy.read_magic(stream) == (1, 0)
        shape, fortran, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(
            stream
        )
        if dtype.hasobject:
            raise InputError(
                "The array holds pickled Python objects, which are not safe to open. Save numbers "
                "with numpy.save, or a sparse matrix with scipy.sparse.save_npz."
            )
        check_limit("cells", max(math.prod(shape), *shape, 0))
        flat = np.frombuffer(data, dtype, math.prod(shape), stream.tell())
        return flat.reshape(shape, order="F" if fortran else "C")


def _read_collection(source: Source, options: ReadOptions, first: int) -> Listing:
    arrays: Arrays = {}
    faults: dict[str, InputError] = {}
    for member, unpack in zip_members(source).items():
        data = unpack().data
        try:
            arrays[member.removesuffix(".npy")] = _load(data)
        except InputError as error:
            faults[member.removesuffix(".npy")] = error
    parts: dict[str, Any] = {}
    prefixes = {x[:-5] for x in arrays if x.endswith("shape") and f"{x[:-5]}data" in arrays}
    taken = {prefix + key for prefix in prefixes for key in _SPARSE_PIECES}
    for name, array in list(arrays.items()):
        if name.endswith("shape") and (prefix := name[:-5]) in prefixes:
            pieces = {
                key: arrays.pop(prefix + key) for key in _SPARSE_PIECES if prefix + key in arrays
            }
            parts[prefix.rstrip("_.") or "matrix"] = partial(_from_sparse, pieces, first)
        elif array.ndim == 2 and min(array.shape) > 1 and name not in taken:
            parts[name] = partial(_from_array, array, options, first)
    for name, array in arrays.items():
        if _is_stack(array) and name not in taken:
            parts |= _stack_parts(name, array, options, first)
    if faults and not parts:
        raise next(iter(faults.values()))
    listing = choose_part(parts, options.part, "matrix")
    if faults:
        listing = listing.noting(f"Left out arrays that are pickled or damaged: {some([*faults])}.")
    if listing.vertices.nameless:
        arrays.pop(listing.account.choices["part"], None)
        return _attach(listing, arrays)
    return listing


def _from_array(array: np.ndarray, options: ReadOptions, first: int) -> Listing:
    numeric = array.ndim == 2 and array.dtype.kind in "biuf"
    if numeric and array.shape[0] == array.shape[1]:
        return from_dense(array, numbered(len(array), first)).with_vertices(nameless=True)
    if numeric and options.two_mode and not (lists_ends(array) or lists_ends(array.T)):
        return from_sparse(sparse.coo_array(array.astype(np.float64)), first)
    if array.ndim == 2 and array.dtype.kind in "iufU" and min(array.shape) in (2, 3):
        rows = array if array.shape[1] in (2, 3) else array.T
        check_limit("edges", len(rows))
        if rows.dtype.kind != "f" or (rows[:, :2] == np.floor(rows[:, :2])).all():
            with decoding("array"):
                columns = {k: list(map(spelt, column.tolist())) for k, column in enumerate(rows.T)}
                cells = pd.DataFrame(columns, index=range(1, len(rows) + 1), dtype=str)
            return replace(read_cells(Table(cells), options, "edgelist"), convincing=False)
    raise InputError(
        f"The array has shape {array.shape} and type {array.dtype.name}. Save a square matrix of "
        "real numbers or two columns of vertex ids, or turn the two-mode option on."
    )


def _from_sparse(pieces: Arrays, first: int) -> Listing:
    with decoding("sparse matrix"):
        height, width = (check_limit("vertices", int(size)) for size in pieces["shape"])
        data = pieces["data"]
        check_limit("edges", data.size)
        if data.dtype.kind not in "biuf":
            raise InputError("The sparse matrix is not of real numbers. Save its real part.")
        layout = pieces["format"].astype(str).item() if "format" in pieces else "csr"
        data, shape = data.astype(np.float64), (height, width)
        if layout == "dia":
            matrix = sparse.dia_array((data, pieces["offsets"]), shape=shape)
        elif "indptr" in pieces:
            kind = {"csr": sparse.csr_array, "csc": sparse.csc_array, "bsr": sparse.bsr_array}
            matrix = kind[layout]((data, pieces["indices"], pieces["indptr"]), shape, copy=True)
            # Unchecked indices would have compiled code write outside its arrays.
            if (np.diff(matrix.indptr) < 0).any():
                raise ValueError("its row pointers go backwards")
            matrix.check_format(full_check=True)
        else:
            ends = pieces["coords"] if "coords" in pieces else (pieces["row"], pieces["col"])
            matrix = sparse.coo_array((data, tuple(ends)), shape=shape)
        entries = matrix.tocoo()
    return from_sparse(entries, first)


def _attach(listing: Listing, arrays: Arrays) -> Listing:
    """Take the file's other arrays with one row per vertex as names and attributes."""
    n, labels = listing.n_vertices, listing.vertices.labels
    columns = {}
    for name, array in arrays.items():
        array = array.ravel() if array.shape == (1, n) else array
        if array.dtype.kind not in "biufU" or array.ndim not in (1, 2) or len(array) != n:
            continue
        block = array.reshape(n, -1)
        if n == 0 or block.shape[1] > min(_MAX_ATTRIBUTE_COLUMNS, n - 1):
            continue
        for k, column in enumerate(block.T, 1):
            with decoding("array"):
                cells = [spelt(value).strip() for value in column.tolist()]
            if array.dtype.kind == "U" and labels is None and len(set(cells)) == n:
                labels = cells
            else:
                key = name if block.shape[1] == 1 else f"{name} {k}"
                columns[key] = typed_column(pd.Series(cells, dtype=object))
    listing = listing.with_vertices(labels=labels, attributes=pd.DataFrame(columns, range(n)))
    if columns:
        return listing.noting(f"Took these as attributes, by position: {some([*columns], 8)}.")
    return listing
