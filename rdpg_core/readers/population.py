"""Many networks on the same vertices, from files or from memory, with a table of their subjects."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from io import BytesIO
from itertools import islice, permutations, takewhile
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, Any, TypeAlias, cast

import numpy as np
import pandas as pd

from rdpg_core.display import summary_html
from rdpg_core.errors import InputError
from rdpg_core.graphs.graph import Graph
from rdpg_core.readers.common.limits import TooLargeError
from rdpg_core.readers.common.listing import Table
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.containers import archive
from rdpg_core.readers.containers.source import File, Source, load
from rdpg_core.readers.files import File as InMemory
from rdpg_core.readers.formats import binary_arrays, spreadsheet
from rdpg_core.readers.gateway import Imported, import_network
from rdpg_core.readers.objects import as_graph, is_graph_object
from rdpg_core.readers.report import ImportReport
from rdpg_core.readers.series import Snapshots, read_series
from rdpg_core.readers.subjects import (
    LEFT_OUT,
    Joined,
    is_subject_heading,
    join_by_name,
    join_by_position,
    names_a_subject,
    read_subjects,
)
from rdpg_core.readers.tables import headings
from rdpg_core.readers.tables.cells import some, unused_name
from rdpg_core.readers.tables.times import is_time_heading
from rdpg_core.readers.time_order import mostly_times, order_by_meaning
from rdpg_core.wording import count, natural_order

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

# The tests take time as the square of the networks, and the positions 80 bytes a vertex in each.
MOST_NETWORKS, MOST_POSITIONS, MOST_EDGES = 2_000, 5_000_000, 50_000_000
_SUBJECTS = re.compile(r"(?i)participants|subjects|phenotyp|demographic|metadata|covariates")
_MOST_TRIED = 5  # files, as the table of subjects

Member: TypeAlias = Callable[[], Source]


@dataclass(frozen=True, eq=False, repr=False)
class Population:
    """Networks in no order, with what is known of the subject of each.

    Attributes:
        graphs: the networks, each on its own vertices.
        labels: a distinct name for each.
        subjects: a row of attributes for each, perhaps with no columns.
        repeats: the column of ids, if several networks have the same one.
        notes: how they were read, with any file that was left out.
        paths: the names in which a subject's id is looked for, or None if they have only numbers.

    >>> import io, rdpg_core as rd
    >>> table = io.BytesIO(b"patient,from,to\\nAda,a,b\\nAda,b,c\\nBo,a,c\\nBo,b,c\\n")
    >>> rd.read_population(table).labels
    ('Ada', 'Bo')
    """

    graphs: tuple[Graph, ...]
    labels: tuple[str, ...]
    subjects: pd.DataFrame
    repeats: str | None = None
    notes: tuple[str, ...] = ()
    paths: tuple[str, ...] | None = None

    def map(self, treat: Callable[[Graph], Graph]) -> Population:
        """Apply a function to each network.

        Args:
            treat: a function from a graph to a graph, such as `Graph.flattened`.

        Returns:
            The same subjects with the new networks.

        >>> as_population([[[0, 2], [2, 0]]] * 2).map(Graph.flattened).graphs[0].weighted
        False
        """
        return replace(self, graphs=tuple(map(treat, self.graphs)))

    def plot(self) -> Figure:
        """Draw each network's number of edges, as a Plotly figure."""
        from rdpg_core.figures import results

        return results.edge_counts(self.labels, self.graphs, "Network")

    def _repr_html_(self) -> str:
        table = self.subjects.set_axis(pd.Index(self.labels, name="network"))
        title = f"Population of {count(len(self.graphs), 'network')}"
        return summary_html(title, table=table.reset_index(allow_duplicates=True), notes=self.notes)

    def __repr__(self) -> str:
        return f"Population({count(len(self.graphs), 'network')}, subjects={list(self.subjects)})"


def read_population(
    source: File | Sequence[File],
    subjects: pd.DataFrame | File | None = None,
    vertices: File | None = None,
    column: str | int | None = None,
    **overrides: Any,
) -> Population:
    """Read many networks on the same vertices, and join a table of their subjects.

    A file that cannot be read is left out, and named in the `notes`. Sub-folders become an
    attribute, `folder`. Unlike `read_graph`, this keeps weights and directions by default.

    Args:
        source: a folder, an archive, a list of files, a workbook with a sheet for each network, a
            NumPy or MATLAB file with a 3-D array, or an edge list with a column for the subject.
        subjects: a table with a row for each subject: a DataFrame, a file, or the name of a file or
            sheet within `source`. A row belongs to each network whose name holds its id, as
            "sub-07_ses-1.csv" holds "sub-07". For a 3-D array the rows go by position. By default,
            a table within `source` is used if it names the networks.
        vertices: a table of the vertices, as for `read_graph`.
        column: the edge list's column for the subject, by name or counted from 0.
        overrides: fields of `ReadOptions`, which apply to every file.

    Returns:
        A `Population`, which `compare_population` takes whole.

    Raises:
        InputError: if fewer than two networks can be read, if there are more than 2,000, or if the
            table of subjects matches none of them.

    >>> table = BytesIO(b"patient,from,to\\nAda,a,b\\nAda,b,c\\nBo,a,c\\nBo,b,c\\n")
    >>> read_population(table, pd.DataFrame({"name": ["Bo", "Ada"], "age": [31, 27]})).subjects
      name  age
    0  Ada   27
    1   Bo   31
    """
    options = ReadOptions.of({"as_it_is": True} | overrides)
    if isinstance(source, list | tuple):
        members = _listed_files(source)
    elif isinstance(source, str | os.PathLike) and Path(source).is_dir():
        members = _files_in(Path(source))
    else:
        whole = archive.decompressed(load(cast(File, source)))
        if (inside := _members_of(whole)) is None:
            return _with_subjects(_read_one_file(whole, vertices, column, options), subjects)
        members = dict(inside)
    members = {name: members[name] for name in sorted(members, key=natural_order)}
    subjects, vertices, notes = _take_tables(members, subjects, vertices)
    if len(members) == 1:
        only = _opened(members.popitem()[1]())
        given = read_population(only, subjects, vertices, column, **overrides)
    else:
        given = _with_subjects(_read_files(members, vertices, options), subjects)
    return replace(given, notes=(*notes, *given.notes))


def as_population(
    graphs: Any, subjects: pd.DataFrame | File | None = None, labels: Sequence[str] | None = None
) -> Population:
    """Networks in memory as a `Population`. The arguments are those of `compare_population`."""
    if isinstance(graphs, Snapshots):
        check_size(len(graphs.graphs))
        given = _population(graphs.graphs, graphs.labels, graphs.notes)
    elif isinstance(graphs, Population):
        given = graphs
    elif isinstance(graphs, Mapping):
        given = _population(_as_graphs(graphs.values()), list(map(str, graphs)))
    else:
        given = _population(_as_graphs(graphs), None)
    if labels is not None:
        if len(labels) != len(given.graphs):
            raise InputError(f"There are {len(given.graphs):,} networks, so give that many labels.")
        named = _distinct(list(map(str, labels)))
        given = replace(given, labels=named, paths=named)
    return _with_subjects(given, subjects)


def check_size(networks: int, vertices: int = 0, edges: int = 0) -> None:
    """Refuse a population that has too few networks, or is past a limit."""
    if networks < 2:
        raise InputError(f"A comparison needs at least two networks, and got {networks}.")
    for amount, most, what in (
        (networks, MOST_NETWORKS, "networks"),
        (networks * vertices, MOST_POSITIONS, "positions (networks times vertices)"),
        (edges, MOST_EDGES, "edges in all"),
    ):
        if amount > most:
            raise TooLargeError(
                f"The population has more than the limit of {most:,} {what}. Compare fewer "
                "networks, or a part of each."
            )


def are_in_time_order(names: Sequence[str]) -> bool | None:
    """What the names of some files or sheets say of their order, or None if they do not tell.

    >>> [are_in_time_order([f"{x} 1.csv", f"{x} 2.csv"]) for x in ("week", "patient", "net")]
    [True, False, None]
    """
    if 2 * sum(map(names_a_subject, names)) > len(names):
        return False
    stems = list(map(_without_suffix, names))
    places, is_known = order_by_meaning(stems, np.arange(len(stems)), [], are_times=False)
    timed = mostly_times(stems) or all(map(is_time_heading, stems))
    return True if timed and is_known and (np.diff(places) > 0).all() else None


def table_of_subjects(files: Sequence[InMemory]) -> InMemory | None:
    """The file that is the table of the others' subjects, if one is."""
    for table, whole in permutations(files, 2) if len(files) == 2 else ():
        if describes_parts(table, whole):
            return table
    name = _own_table({x.name: partial(Source, x.name, x.content) for x in files}, None)
    return next((file for file in files if file.name == name), None)


def describes_parts(table: InMemory, whole: InMemory) -> bool:
    """Whether a file is a table of the subjects whose networks are in an archive or a workbook."""
    with suppress(InputError):
        inside = _members_of(archive.decompressed(Source(whole.name, whole.content)))
        parts = list(filter(may_be_network, inside or ()))
        return len(parts) > 2 and _describes(Source(table.name, table.content), parts)
    return False


def subject_columns(report: ImportReport) -> list[str]:
    """The columns of an edge list, other than its ends, that are headed as subjects."""
    in_use = {*(report.columns or ())}
    return [
        x for k, x in enumerate(report.column_names) if is_subject_heading(x) and k not in in_use
    ]


def _names_subject_table(name: str) -> bool:
    """Whether a file's or a sheet's name is like "participants.tsv"."""
    own = PurePosixPath(name).name
    return bool(_SUBJECTS.search(own)) and not re.search(r"(?i)s[\W_]*\d+(\.|$)|\.json$", own)


def may_be_network(name: str) -> bool:
    """Whether a file's or a sheet's name is not that of a table of subjects or of vertices."""
    return not (_names_subject_table(name) or headings.names_vertex_table(name))


def _population(
    graphs: Sequence[Graph], paths: Sequence[str] | None, notes: Iterable[str] = ()
) -> Population:
    labels = _distinct(paths or [str(number + 1) for number in range(len(graphs))])
    blank = pd.DataFrame(index=range(len(graphs)))
    return Population(tuple(graphs), labels, blank, None, tuple(notes), labels if paths else None)


def _distinct(names: Sequence[str]) -> tuple[str, ...]:
    taken: dict[str, None] = {}
    for name in names:
        taken[unused_name(name, taken)] = None
    return tuple(taken)


def _as_graphs(objects: Any) -> list[Graph]:
    if isinstance(objects, str | os.PathLike):
        raise InputError("This looks like a file name. Open it with read_population first.")
    if is_graph_object(objects) or getattr(objects, "ndim", 3) == 2:
        raise InputError("This is one network. Give a list of networks, or a 3-D array.")
    if not isinstance(objects, Iterable):
        raise InputError(f"Give a list of networks, not a {type(objects).__name__}.")
    if isinstance(objects, np.ndarray) and objects.ndim == 3:
        objects = binary_arrays.slices(objects, last=False)
    listed = list(islice(objects, MOST_NETWORKS + 1))
    check_size(len(listed))
    tally = _Tally(len(listed))
    for number, each in enumerate(listed, 1):
        try:
            graph = as_graph(each, as_it_is=True)
        except InputError as error:
            raise InputError(f"Cannot use network {number}. {error}") from error
        tally.add(str(number), graph)
    return list(tally.graphs.values())


class _Tally:
    """Collects networks, and refuses them as soon as they are seen to pass a limit."""

    def __init__(self, expected: int) -> None:
        self.graphs: dict[str, Graph] = {}
        self._expected, self._edges, self._fewest = expected, 0, MOST_POSITIONS
        self._names: dict[str, str] = {}

    def add(self, path: str, graph: Graph) -> None:
        self._edges, self._fewest = self._edges + graph.n_edges, min(self._fewest, graph.n_vertices)
        # The first alone may be a stray file, much larger than the rest.
        check_size(max(self._expected, 2), self._fewest * bool(self.graphs), self._edges)
        # Hundreds of copies of each vertex's name would weigh as much as the links.
        names = tuple(map(self._names.setdefault, graph.names, graph.names))
        self.graphs[path] = replace(graph, names=names)


def _with_subjects(given: Population, subjects: pd.DataFrame | File | None) -> Population:
    if subjects is None:
        return given
    table, size = read_subjects(subjects), len(given.graphs)
    joined = join_by_name(table, given.paths) if given.paths else join_by_position(table, size)
    if joined is None:
        if not (isinstance(subjects, pd.DataFrame | pd.Series) and len(table) == size):
            raise InputError(
                f"No column of the table of subjects ({some(list(table))}) has distinct ids that "
                f"are in the networks' names ({some(given.paths or (), 3)}). Add a column with a "
                "different id or file name in each row, under a heading."
            )
        note = "No column of the subjects names the networks, so the rows are taken in order."
        joined = Joined(table, None, [note])
    return _joined(given, joined)


def _joined(given: Population, joined: Joined) -> Population:
    table, column, notes = joined
    repeated = column is not None and table[column].dropna().duplicated().any()
    earlier = given.subjects.drop(columns=table.columns, errors="ignore")
    labels = given.labels if given.paths else _ids_in(table) or given.labels
    repeats, notes = column if repeated else given.repeats, [*given.notes, *notes]
    return Population(given.graphs, labels, table.join(earlier), repeats, (*notes,), given.paths)


def _ids_in(table: pd.DataFrame) -> tuple[str, ...] | None:
    """The first column that has a different text in every row."""
    for _, column in table.items():
        if pd.api.types.infer_dtype(column) == "string" and column.nunique() == len(column):
            return tuple(column)
    return None


# Files


def _opened(source: Source) -> BytesIO:
    stream = BytesIO(source.data)
    stream.name = source.name
    return stream


def _files_in(folder: Path) -> dict[str, Member]:
    files = ((path.relative_to(folder).as_posix(), path) for path in folder.rglob("*"))
    data = ((name, path) for name, path in files if archive.is_data(name) and path.is_file())
    return {name: partial(load, path) for name, path in islice(data, 2 * MOST_NETWORKS)}


def _listed_files(files: Sequence[File]) -> dict[str, Member]:
    given = (x if isinstance(x, str | os.PathLike) else getattr(x, "name", "") for x in files)
    paths = [Path(str(name)).as_posix() if name else str(k) for k, name in enumerate(given, 1)]
    return {path: partial(load, file) for path, file in zip(_distinct(paths), files, strict=True)}


def _members_of(source: Source) -> Mapping[str, Member] | None:
    """An archive's files or a workbook's sheets; None for any other file."""

    def as_text(table: Callable[[], Table]) -> Source:
        text = table().cells.to_csv(sep="\t", header=False, index=False)
        return Source("sheet.tsv", text.encode())

    if spreadsheet.recognises(source):  # Opening the workbook again for each sheet would be slow.
        return {name: partial(as_text, x) for name, x in spreadsheet.tables(source).items()}
    return None if binary_arrays.is_numpy(source) else archive.members(source)


def _read_one_file(
    source: Source, vertices: File | None, column: str | int | None, options: ReadOptions
) -> Population:
    """The slices of a 3-D array, a file's named matrices, or an edge list split by a column."""
    if column is None and (stack := binary_arrays.stacked_matrices(source)):
        return _read_stack(stack, vertices, options)
    if column is None:
        report = import_network(_opened(source), None, options).report
        if len(report.parts) > 1:
            parts = dict.fromkeys(report.parts, lambda: source)
            graphs, notes = _read_networks(parts, vertices, options, as_parts=True)
            return _population(list(graphs.values()), list(graphs), notes)
        if not (columns := subject_columns(report) or report.series_columns):
            raise InputError(
                "The file seems to hold one network. Give a folder, an archive or several files, "
                "or name the column that says which subject each link belongs to."
            )
        column = columns[0]
    keywords = {k: v for k, v in vars(options).items() if v != getattr(ReadOptions, k)}
    return as_population(read_series(_opened(source), vertices, column, "each", **keywords))


def _read_stack(
    stack: Sequence[np.ndarray], vertices: File | None, options: ReadOptions
) -> Population:
    def as_file(matrix: np.ndarray) -> Source:
        np.save(stream := BytesIO(), matrix)
        return Source("matrix.npy", stream.getvalue())

    members = {f"matrix {number}": partial(as_file, x) for number, x in enumerate(stack, 1)}
    graphs, notes = _read_networks(members, vertices, options)
    # One that cannot be read keeps its place, or the rows of the subjects would slip by one.
    empty = next(iter(graphs.values())).with_edges(*np.empty((2, 0), np.int64))
    return _population([graphs.get(name, empty) for name in members], None, notes)


def _read_files(
    members: Mapping[str, Member], vertices: File | None, options: ReadOptions
) -> Population:
    """Each is labelled by its name, without its folders and its suffix if that is enough."""
    graphs, notes = _read_networks(members, vertices, options)
    paths = _without_common_folder(list(graphs))
    stems = list(map(_without_suffix, paths))
    short = [PurePosixPath(stem).name for stem in stems]
    labels = next(names for names in (short, stems, paths) if len({*names}) == len(paths))
    folders = _folders(paths)
    repeats = "subject" if "subject" in folders and folders["subject"].duplicated().any() else None
    return Population((*graphs.values(),), (*labels,), folders, repeats, (*notes,), (*paths,))


def _take_tables(
    members: dict[str, Member], subjects: Any, vertices: File | None
) -> tuple[Any, File | None, list[str]]:
    """Remove the members that are no networks, and return the two tables to use, with notes."""
    notes = []
    if found := _own_table(members, subjects):
        subjects = _opened(members.pop(found)())
        notes.append(f"Took {found!r} as the table of subjects.")
    tables = [name for name in members if not may_be_network(name)]
    if 2 * len(tables) <= len(members) + 1 and len(tables) < len(members):
        for name in tables:  # If most have such a word, it is part of the networks' own names.
            unpack = members.pop(name)
            if vertices is None and headings.names_vertex_table(name):
                vertices = _opened(unpack())
                notes.append(f"Took {name!r} as the vertex table.")
            else:
                notes.append(f"{LEFT_OUT} {name!r}, which by its name is a table and no network.")
    return subjects, vertices, notes


def _own_table(members: Mapping[str, Member], subjects: Any) -> str | None:
    """The member that is the table of subjects, if any: the one asked for, or one that fits.

    Unasked, those are tried whose name says so, or is unlike the others' but for its numbers.
    """
    if isinstance(subjects, str | os.PathLike):
        wanted = Path(subjects).parts
        for name in members:  # One of the two paths may have more of the folders than the other.
            own = PurePosixPath(name).parts
            if own[-len(wanted) :] == wanted or (wanted[-len(own) :] == own and len(own) == 1):
                is_itself = len(wanted) <= len(own) or _same_bytes(subjects, members[name])
                return name if is_itself else None
    if subjects is not None:
        return None
    named = list(filter(_names_subject_table, members))
    if named and sum(map(may_be_network, members)) == 1:  # beside one file that has them all
        return named[0]
    shapes = {name: re.sub(r"\d+", "0", PurePosixPath(name).name) for name in members}
    uses = Counter(shapes.values())
    odd = [name for name in members if uses[shapes[name]] == 1 and len(members) > 2 * len(uses)]
    for name in [*named, *filter(may_be_network, odd)][:_MOST_TRIED]:
        with suppress(InputError):
            table = replace(members[name](), name=name)
            if _describes(table, [other for other in members if other != name]):
                return name
    return None


def _describes(table: Source, networks: Sequence[str]) -> bool:
    """Whether a table has these networks' ids. Bare numbers could be vertices, unless it says."""
    joined = join_by_name(read_subjects(_opened(table)), networks)
    if joined is None or joined.id_column is None:
        return False
    is_text = joined.table[joined.id_column].dtype.kind == "O"
    return is_text or _names_subject_table(table.name) or is_subject_heading(joined.id_column)


def _same_bytes(path: str | os.PathLike[str], member: Member) -> bool:
    return load(path).data == member().data


def _read_networks(
    members: Mapping[str, Member],
    vertices: File | None,
    options: ReadOptions,
    as_parts: bool = False,
) -> tuple[dict[str, Graph], list[str]]:
    """Each member that can be read, as a network of the kind that most of them are; and notes."""
    check_size(len(members))
    tally, faults, questions = _Tally(len(members)), [], {}

    def import_one(name: str, table: File | None, how: ReadOptions) -> Imported:
        how = replace(how, part=name) if as_parts else how
        return import_network(_opened(members[name]()), table, how)

    def read(name: str, how: ReadOptions) -> None:
        try:
            imported = import_one(name, None, how)
        except TooLargeError:
            raise
        except InputError as error:
            faults.append(f"{LEFT_OUT} {name!r}, which could not be read. {error}")
            tally.graphs.pop(name, None)
            return
        tally.add(name, imported.graph)
        questions[name] = imported.report.questions

    for name in members:
        read(name, options)
    if len(graphs := tally.graphs) < 2:
        raise InputError(f"Fewer than two networks could be read. {' '.join(faults[:3])}")
    # One small file may show no sign of being directed, or a false sign of having two modes.
    kinds = {name: (graph.directed, graph.two_mode) for name, graph in graphs.items()}
    (directed, two_mode), _ = Counter(kinds.values()).most_common(1)[0]
    alike, notes = replace(options, directed=directed, two_mode=two_mode), []
    if odd := [name for name, kind in kinds.items() if kind != (directed, two_mode)]:
        notes.append(f"Read these as the same kind of network as most of the others: {some(odd)}.")
    for name in odd:
        read(name, alike)
    if vertices is not None:  # The first network's attributes stand for those of them all.
        first, how = next(iter(graphs)), alike if next(iter(graphs)) in odd else options
        try:
            tally.add(first, import_one(first, vertices, how).graph)
        except InputError as error:
            notes.append(str(error))
    said: dict[str, list[str]] = {}
    for name, graph in graphs.items():
        for note in (*questions[name], *graph.notes):
            said.setdefault(note, []).append(name)
    return graphs, [*faults, *notes, *_summarised(said)]


def _summarised(said: Mapping[str, list[str]]) -> list[str]:
    """One example of each kind of note on the single files, which differ mostly in numbers."""
    kinds: dict[str, tuple[str, list[str]]] = {}
    for note, names in said.items():
        kinds.setdefault(re.sub(r"[\d,]+|'.*'|s\b", "", note), (note, []))[1].extend(names)
    notes = []
    for note, names in kinds.values():
        others = len({*names}) - 1
        notes.append(f"{names[0]}{f' (and likewise {others:,} more)' * bool(others)}: {note}")
    return notes


def _without_suffix(path: str) -> str:
    return re.sub(r"(\.[A-Za-z]\w{0,7}){1,2}$", "", path)


def _without_common_folder(paths: Sequence[str]) -> list[str]:
    parts = [PurePosixPath(path).parts for path in paths]
    levels = zip(*(own[:-1] for own in parts), strict=False)
    common = len(list(takewhile(lambda folders: len({*folders}) == 1, levels)))
    return ["/".join(own[common:]) for own in parts]


def _folders(paths: Sequence[str]) -> pd.DataFrame:
    """A column for each level of sub-folders that tells some networks from others.

    It is headed `folder`, or `subject` if the folders have names like "sub-07".
    """
    levels = pd.DataFrame([PurePosixPath(path).parts[:-1] for path in paths], range(len(paths)))
    levels = levels.loc[:, levels.nunique(dropna=False) > 1]
    titles = [
        "subject" if all(map(_is_subject_id, names.dropna())) else "folder"
        for _, names in levels.items()
    ]
    return levels.set_axis(_distinct(titles), axis="columns")


def _is_subject_id(name: str) -> bool:
    return is_subject_heading(name) and any(map(str.isdecimal, name))
