"""Network files in, a `Graph` and an account of what was done out.

`gateway` is the way in for files, and `objects` for what is in memory. `recognition` tells a file's
format; that format's module lists the links as the file gives them (a `Listing`); `modes` and
`kinds` settle what sort of network it is; and `assemble` makes the graph and the report,
with any `doubts` about them.
"""

from rdpg_core.readers.gateway import Imported, import_network, read_graph
from rdpg_core.readers.options import ReadOptions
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
