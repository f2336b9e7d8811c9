"""Network files in, a `Graph` and an account of what was done out.

`gateway` is the one way in. `recognition` tells the format; that format's module lists the
links as the file gives them (a `Listing`); and `assemble` turns those into a simple graph.
"""

from rdpg_core.readers.gateway import Imported, import_network, read_graph
from rdpg_core.readers.options import ReadOptions
from rdpg_core.readers.recognition import FORMATS, Format
from rdpg_core.readers.report import ImportReport, SkippedRow

__all__ = [
    "FORMATS",
    "Format",
    "ImportReport",
    "Imported",
    "ReadOptions",
    "SkippedRow",
    "import_network",
    "read_graph",
]
