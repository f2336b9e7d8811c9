"""Turn network files into a `Graph`, with a report of how they were read.

`gateway` is the way in for files, and `objects` for what is in memory. `recognition` finds a file's
format, whose reader returns a `Listing`: the links as the file gives them. Each later step takes a
listing and returns a new one. `names` settles which ids are one vertex, `modes` finds two sides,
and `kinds` decides on directions and weights. `assemble` then makes the graph and the report, with
the questions that `review` raises.

Imports run one way: these modules, then `formats/`, `containers/`, `tables/` and `common/`.
"""

from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.gateway import Imported, import_network, read_graph
from rdpg_core.readers.recognition import FORMATS, Format
from rdpg_core.readers.report import ImportReport, SkippedRow
from rdpg_core.readers.series import PERIODS, Snapshots, read_series

__all__ = [
    "FORMATS",
    "PERIODS",
    "Format",
    "ImportReport",
    "Imported",
    "ReadOptions",
    "SkippedRow",
    "Snapshots",
    "import_network",
    "read_graph",
    "read_series",
]
