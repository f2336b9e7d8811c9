"""The table of formats, and recognising a file by it."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from rdpg_core.errors import InputError
from rdpg_core.readers.common.listing import Listing, Table
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.common.plan import LAYOUTS
from rdpg_core.readers.containers import archive
from rdpg_core.readers.containers.source import Source
from rdpg_core.readers.formats import (
    binary_arrays,
    dot,
    gdf,
    gexf,
    gml,
    graphml,
    json_tables,
    lgl,
    matrix_market,
    node_link,
    pajek,
    parquet,
    spreadsheet,
    text_table,
    tgf,
    ucinet,
)
from rdpg_core.readers.formats.parts import choose_part, offer_vertex_table
from rdpg_core.readers.tables import headings
from rdpg_core.readers.tables.delimited import read_table
from rdpg_core.readers.tables.frames import frame_cells


@dataclass(frozen=True)
class Format:
    """A file format. Those without `recognises` are layouts of a table, told apart by its cells."""

    label: str
    suffixes: tuple[str, ...]
    read: Callable[[Source, ReadOptions], Listing]
    recognises: Callable[[Source], bool] | None = None
    binary: bool = False


# In the order that they are tried: binary formats first, since the others decode the text.
FORMATS = {
    "edgelist": Format("Edge list", (".csv", ".tsv", ".txt", ".edges"), text_table.read),
    "matrix": Format("Adjacency matrix", (".csv", ".tsv", ".txt"), text_table.read),
    "adjlist": Format("Adjacency list", (".adjlist",), text_table.read),
    "sif": Format("Cytoscape SIF", (".sif",), text_table.read),
    "spreadsheet": Format(
        "Excel or ODS", (".xlsx", ".xls", ".ods"), spreadsheet.read, spreadsheet.recognises, True
    ),
    "numpy": Format(
        "NumPy or SciPy", (".npy", ".npz"), binary_arrays.read_numpy, binary_arrays.is_numpy, True
    ),
    "matlab": Format("MATLAB", (".mat",), binary_arrays.read_matlab, binary_arrays.is_matlab, True),
    "parquet": Format(
        "Parquet or Feather", (".parquet", ".feather"), parquet.read, parquet.recognises, True
    ),
    "graphml": Format("GraphML", (".graphml",), graphml.read, graphml.recognises),
    "gexf": Format("GEXF", (".gexf",), gexf.read, gexf.recognises),
    "json": Format("JSON", (".json", ".cyjs"), node_link.read, node_link.recognises),
    "mtx": Format("Matrix Market", (".mtx",), matrix_market.read, matrix_market.recognises),
    "pajek": Format("Pajek", (".net", ".paj"), pajek.read, pajek.recognises),
    "dl": Format("UCINET DL", (".dl",), ucinet.read, ucinet.recognises),
    "dot": Format("Graphviz DOT", (".dot", ".gv"), dot.read, dot.recognises),
    "gml": Format("GML", (".gml",), gml.read, gml.recognises),
    "gdf": Format("GDF", (".gdf",), gdf.read, gdf.recognises),
    "lgl": Format("LGL", (".lgl",), lgl.read_lgl, lgl.is_lgl),
    "ncol": Format("NCOL", (".ncol",), lgl.read_ncol, lgl.is_ncol),
    "tgf": Format("TGF", (".tgf",), tgf.read, tgf.recognises),
}

_INFINITE = r"(?i)\b(?:inf(?:inity)?|\d+e\+?(?:3[1-9]\d|[4-9]\d\d))\b"

# Text that would otherwise pass for an edge list.
_UNREADABLE = {
    r"<!doctype html|<html": "a web page, not the data on it. Download the raw file",
    r"<\?xml|<graph\s": "XML of an unknown kind. Export the network as GraphML or GEXF",
    r"version https://git-lfs": "a Git LFS pointer, not the data. Download the file itself",
    r"(?:.+[ \t,;]0\n)*+.+([ \t,;])\d+\n(?:(?!\1).)+\1\{(?:'.*)?\}\n": (
        "a NetworkX multi-line adjacency list. Save it with write_edgelist or write_graphml"
    ),
    r"\*(?:node|tie) data": "a VNA file. Export the network as DL or Pajek",
    r"\(tlp\s": "a Tulip file. Export the network as GML",
    r"leda\.graph": "a LEDA file. Export the network as GML",
    r"(?:c\b.*\n)*p (?:edge|sp|col|max) \d": "a DIMACS file. Save its edges as two columns",
    r"FN .*\nVR \d|PT [A-Z]\n(?:AU|AF|BE|CA|GP) ": (
        "Web of Science's tagged plain text. Export the records as a tab-delimited file or Excel"
    ),
    r"TY  - ": "a RIS bibliography. Export the records as CSV",
    r"From \S+ .*\n[\w-]+: ": "a mailbox. Export the senders and recipients as CSV",
    r"PMID- \d": "PubMed's tagged text. Save the search results as CSV",
    r"(?:scopus\n+export date.*\n+)?@(?!prefix|base)[a-z]+\s*\{": (
        "a BibTeX bibliography. Export the records as CSV"
    ),
    r"@(?:prefix|base) ": "RDF in Turtle. Save its subjects and objects as two columns of a CSV",
    r"(?:create table|insert into|drop table) ": "an SQL dump. Export the table of links as CSV",
}
# Files that would otherwise be refused only as "not text", or whose lines look like comments.
_UNREADABLE_BYTES = {
    rb"(?:\xef\xbb\xbf)?%0 [A-Za-z ]+\r?\n%[A-Z] ": "an EndNote bibliography. Export it as a table",
    rb"%PDF-": "a PDF. Copy its table into a spreadsheet, or get the data behind it",
    rb"SQLite format 3": "an SQLite database. Export the table of links as CSV",
    rb"<stata_dta>|[\x71-\x73][\x01\x02]\x01\x00": "a Stata data set. Export it as CSV",
    rb"\$FL[23]@": "an SPSS data set. Save it as CSV or Excel",
    rb"\x89HDF\r": "an HDF5 file. Save the matrix as .npz, or the links as CSV",
    rb"\x80(?:[\x04\x05]\x95|[\x02\x03][c\]}(])": (
        "a Python pickle, which is not safe to open. Save the network as GraphML or CSV"
    ),
    rb"Rar!\x1a|7z\xbc\xaf": "a RAR or 7z archive. Unpack it, or pack it again as a zip",
}


def read_listing(source: Source, options: ReadOptions) -> Listing:
    """Unpack a file, recognise it and read it."""
    source = archive.decompressed(source)
    _refuse_known_binaries(source)
    key = _recognise(source, binary=True)
    if key is None and (members := archive.members(source)) is not None:
        return _read_archive(members, options)
    if key in ("spreadsheet", "parquet") and options.format in LAYOUTS:
        chosen = key
    elif options.format in LAYOUTS and node_link.holds_records(source):
        chosen = "json"
    else:
        chosen = options.format or key or _recognise_text(source)
    listing = FORMATS[chosen].read(source, options)
    if FORMATS[chosen].recognises:
        listing = listing.choosing(format=chosen)
    if not FORMATS[chosen].binary:
        listing = _locate_infinities(listing, source.text).choosing(encoding=source.encoding)
    return listing.noting_first(*source.notes)


def read_vertex_table(source: Source) -> Table:
    """The cells of a vertex table: text or a spreadsheet, perhaps compressed."""
    source = archive.decompressed(source)
    _refuse_known_binaries(source)
    if spreadsheet.recognises(source):
        return spreadsheet.vertex_sheet(source)
    if parquet.recognises(source):
        return frame_cells(parquet.load_frame(source))
    if members := archive.members(source):
        return read_vertex_table(members[max(members, key=headings.names_vertex_table)]())
    if node_link.recognises(source) or re.match(r'\[\s*"', source.opening):
        return json_tables.vertex_table(node_link.parse(source))
    _refuse_known_text(source)
    # Pajek's partition files are a column of labels below a count.
    text = re.sub(r"(?i)\A\s*(?:\*partition.*\n)?\*vertices.*", "", source.text)
    return replace(read_table(text), notes=tuple(f"Vertex table: {x}" for x in source.notes))


def _refuse_known_text(source: Source) -> None:
    for pattern, verdict in _UNREADABLE.items():
        if re.match(pattern, source.opening, re.IGNORECASE):
            raise InputError(f"This is {verdict}.")


def _refuse_known_binaries(source: Source) -> None:
    for pattern, verdict in _UNREADABLE_BYTES.items():
        if re.match(pattern, source.data):
            raise InputError(f"This is {verdict}.")
    if found := re.match(rb"(RD[XAB][23]\n)|X\n\0\0\0[\2\3]|A\n[23]\n\d{6}\n", source.data):
        reading = 'get(load("network.rda"))' if found[1] else 'readRDS("network.rds")'
        raise InputError(
            "This is a file of R objects. In R, save an igraph network in it as an edge list with: "
            f'write.csv(igraph::as_data_frame({reading}), "edges.csv", row.names = FALSE). '
            "For a data frame or a matrix, write.csv alone will do."
        )


def _locate_infinities(listing: Listing, text: str) -> Listing:
    """Find the lines of infinite weights in the text, for formats whose parsers give no lines."""
    if (
        listing.links.lines is None
        and listing.links.weights is not None
        and np.isinf(listing.links.weights).any()
    ):
        infinite, spelt = np.isinf(listing.links.weights), re.compile(_INFINITE)
        lines = [k for k, line in enumerate(text.split("\n"), 1) for _ in spelt.finditer(line)]
        if len(lines) == infinite.sum():
            by_link = np.zeros(len(infinite), dtype=np.int64)
            by_link[infinite] = lines
            return listing.with_links(lines=by_link)
    return listing


def _recognise(source: Source, binary: bool) -> str | None:
    for key, row in FORMATS.items():
        if row.binary == binary and row.recognises and row.recognises(source):
            return key
    return None


def _recognise_text(source: Source) -> str:
    if key := _recognise(source, binary=False):
        return key
    _refuse_known_text(source)
    # A damaged file of a strict format is better refused by its own reader than taken as a table.
    if re.match(r"[<{\[*]|graph\b|Creator\b", source.opening):
        for key in ("graphml", "gexf", "json", "pajek", "gml", "dot"):
            if source.suffix in FORMATS[key].suffixes:
                return key
    return "edgelist"


def _read_archive(members: archive.Members, options: ReadOptions) -> Listing:
    """Read one member. A part within a member is named "member > part"."""
    if "word/document.xml" in members:
        raise InputError("This is a Word document. Copy its table into a spreadsheet.")
    wanted, inner = options.part, None
    if wanted is not None and wanted not in members:
        wanted, _, inner = wanted.partition(" > ")
        if wanted not in members and len(members) == 1:
            wanted, inner = None, options.part
    inner_choices = {}

    def read_member(name: str) -> Listing:
        listing = read_listing(members[name](), replace(options, part=inner or None))
        inner_choices[name] = listing.account.choices
        return listing

    listing = choose_part({name: partial(read_member, name) for name in members}, wanted, "file")
    if listing.vertex_table is None:
        tables = {name: partial(_member_table, unpack) for name, unpack in members.items()}
        listing = offer_vertex_table(listing, tables)
    chosen = listing.account.choices["part"]
    if len(within := inner_choices[chosen].get("parts", ())) > 1:
        part = f"{chosen} > {inner_choices[chosen]['part']}"
        others = (name for name in members if name != chosen)
        parts = (*(f"{chosen} > {name}" for name in within), *others)
        return listing.choosing(part=part, parts=parts)
    return listing


def _member_table(unpack: Callable[[], Source]) -> Table:
    return read_vertex_table(unpack())
