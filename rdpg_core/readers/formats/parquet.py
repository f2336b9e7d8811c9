"""Tables in Parquet and Feather files."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from rdpg_core.readers.common.limits import decoding
from rdpg_core.readers.common.listing import Listing
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.containers import child_process
from rdpg_core.readers.containers.source import Source
from rdpg_core.readers.tables.frames import read_frame


def recognises(source: Source) -> bool:
    return source.data.startswith((b"PAR1\x15", b"ARROW1\0"))


def read(source: Source, options: ReadOptions) -> Listing:
    layout = None if options.format == "parquet" else options.format
    return read_frame(load_frame(source), replace(options, format=layout))


def load_frame(source: Source) -> pd.DataFrame:
    import pyarrow

    checked = child_process.parse("arrow", source.data, "Parquet or Feather file")
    with decoding("Parquet or Feather file"):
        # As objects, whole numbers with gaps among them keep all their digits.
        return pyarrow.ipc.open_stream(checked).read_pandas(integer_object_nulls=True)
