"""The script that `child_process` runs: a file on standard input, plain data on standard output.

It imports nothing from the package, so that it starts at once. Past a limit it exits with that
limit's name.
"""

from __future__ import annotations

import contextlib
import io
import json
import signal
import sys
from collections.abc import Iterator
from typing import Any

_PR_SET_PDEATHSIG = 1  # from Linux's prctl.h


def spreadsheet(data: bytes, max_bytes: int, max_cells: int) -> bytes:
    """Each sheet's name, first row number and rows, as JSON. Hidden sheets come last."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = []
    for about in sorted(book.sheets_metadata, key=lambda s: s.visible != SheetVisibleEnum.Visible):
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            if (max_cells := max_cells - sheet.height * sheet.width) < 0:
                sys.exit("cells")
            sheets.append([about.name, sheet.start[0] + 1 if sheet.start else 1, sheet.to_python()])
    return json.dumps(sheets, default=str).encode()


def matlab(data: bytes, max_bytes: int, max_cells: int) -> bytes:
    """The file's arrays as an .npz, with a struct's fields named as in `Problem.A`."""
    import zipfile

    import numpy as np
    from scipy.io import loadmat

    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for variable, content in loadmat(io.BytesIO(data)).items():
            for name, array in () if variable.startswith("__") else _arrays(variable, content):
                if (max_bytes := max_bytes - array.nbytes) < 0:
                    sys.exit("unpacked bytes")
                with archive.open(f"{name}.npy", "w") as member:
                    np.save(member, array, allow_pickle=False)
    return packed.getvalue()


def arrow(data: bytes, max_bytes: int, max_cells: int) -> bytes:
    """A Parquet or Feather file's table, checked, as an Arrow stream."""
    import pyarrow
    from pyarrow.parquet import ParquetFile

    if data.startswith(b"PAR1"):
        file = ParquetFile(pyarrow.BufferReader(data))
        if file.metadata.num_rows * file.metadata.num_columns > max_cells:
            sys.exit("cells")
        table = file.read(use_threads=False)
    else:
        table = pyarrow.ipc.open_file(data).read_all()
    if table.nbytes > max_bytes or table.num_rows * table.num_columns > max_cells:
        sys.exit("unpacked bytes" if table.nbytes > max_bytes else "cells")
    table.validate(full=True)
    packed = io.BytesIO()
    with pyarrow.ipc.new_stream(packed, table.schema) as stream:
        stream.write_table(table)
    return packed.getvalue()


def _arrays(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    import numpy as np
    from scipy import sparse

    if sparse.issparse(value):
        pieces = ("row", "col") if value.format == "coo" else ("indices", "indptr")
        for piece in ("data", *pieces, "shape", "format"):
            yield f"{name}_{piece}", np.asarray(getattr(value, piece))
    elif not isinstance(value, np.ndarray):
        return
    elif value.dtype.names:
        for k, record in enumerate(value.flat, 1):
            for field in value.dtype.names:
                yield from _arrays(f"{name}{f'({k})' * (value.size > 1)}.{field}", record[field])
    elif not value.dtype.hasobject:
        yield name, np.asarray(value)
    elif all(isinstance(cell, np.ndarray) and cell.dtype.kind == "U" for cell in value.flat):
        yield name, np.array(["".join(cell.flat) for cell in value.flat], dtype=str)
    elif value.size <= 100:
        for k, cell in enumerate(value.flat, 1):
            yield from _arrays(f"{name}{{{k}}}", cell)


def _limit_memory(n_bytes: int) -> None:
    """Make a vast allocation fail at once, on the systems that allow it."""
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (n_bytes, n_bytes))


def _end_with_the_parent(seconds: int) -> None:
    """Leave no parser running if the parent, which would stop it after so long, is killed.

    A compiled parser may hold the GIL throughout, so only a signal can end it.
    """
    if hasattr(signal, "alarm"):
        signal.alarm(seconds + 1)
    if sys.platform == "linux":
        with contextlib.suppress(ImportError, AttributeError, OSError):
            import ctypes

            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))


if __name__ == "__main__":
    parser = {"spreadsheet": spreadsheet, "matlab": matlab, "arrow": arrow}[sys.argv[1]]
    byte_limit, cell_limit, time_limit = map(int, sys.argv[2:])
    _end_with_the_parent(time_limit)
    _limit_memory(2**30 + 2 * byte_limit)
    sys.stdout.buffer.write(parser(sys.stdin.buffer.read(), byte_limit, cell_limit))
