"""Reading many networks from files, and finding the table of their subjects among them."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from io import BytesIO
from itertools import islice, permutations, takewhile
from pathlib import Path, PurePosixPath
from typing import Any, TypeAlias, cast

import numpy as np
import pandas as pd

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
from rdpg_core.readers.population import (
    MOST_NETWORKS,
    Population,
    Tally,
    as_population,
    check_size,
    distinct_names,
    of_graphs,
    with_subjects,
)
from rdpg_core.readers.report import ImportReport
from rdpg_core.readers.series import read_series
from rdpg_core.readers.subjects import (
    LEFT_OUT,
    is_subject_heading,
    join_by_name,
    names_a_subject,
    read_subjects,
)
from rdpg_core.readers.tables import headings
from rdpg_core.readers.tables.cells import some
from rdpg_core.readers.tables.times import is_time_heading
from rdpg_core.readers.time_order import mostly_times, order_by_meaning
from rdpg_core.wording import natural_order

_SUBJECTS = re.compile(r"(?i)participants|subjects|phenotyp|demographic|metadata|covariates")
_MOST_TRIED = 5  # files, as the table of subjects

Member: TypeAlias = Callable[[], Source]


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
            return with_subjects(_read_one_file(whole, vertices, column, options), subjects)
        members = dict(inside)
    members = {name: members[name] for name in sorted(members, key=natural_order)}
    subjects, vertices, notes = _take_tables(members, subjects, vertices)
    if len(members) == 1:
        only = _opened(members.popitem()[1]())
        given = read_population(only, subjects, vertices, column, **overrides)
    else:
        given = with_subjects(_read_files(members, vertices, options), subjects)
    return replace(given, notes=(*notes, *given.notes))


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
    return {
        path: partial(load, file) for path, file in zip(distinct_names(paths), files, strict=True)
    }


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
            return of_graphs(list(graphs.values()), list(graphs), notes)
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
    return of_graphs([graphs.get(name, empty) for name in members], None, notes)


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
    tally, faults, questions = Tally(len(members)), [], {}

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
    return levels.set_axis(distinct_names(titles), axis="columns")


def _is_subject_id(name: str) -> bool:
    return is_subject_heading(name) and any(map(str.isdecimal, name))
