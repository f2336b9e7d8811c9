"""What the readers' tests share."""

import io
import zipfile

from rdpg_core.readers import ReadOptions, import_network


def as_file(content, name=None):
    file = io.BytesIO(content.encode() if isinstance(content, str) else content)
    if name:
        file.name = name
    return file


def load(content, name=None, vertices=None, **options):
    table = None if vertices is None else as_file(vertices)
    return import_network(as_file(content, name), table, ReadOptions(**options))


def edges_of(graph):
    return {
        frozenset((graph.names[i], graph.names[j])) for i, j in zip(*graph.edges(), strict=True)
    }


def pairs(text):
    """Edges written as "a-b b-c"."""
    return {frozenset(pair.split("-")) for pair in text.split()}


def column(graph, name):
    """An attribute by vertex name, without the missing values."""
    return graph.attributes[name].set_axis(graph.names).dropna().to_dict()


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def saved(save, *args, **keywords):
    """The bytes that a function writes to the file that is its first argument."""
    file = io.BytesIO()
    save(file, *args, **keywords)
    return file.getvalue()


def weights_of(graph):
    """Each edge's weight, by "a>b" if it is directed, and otherwise by its names in order."""
    join = ">".join if graph.directed else lambda ends: "-".join(sorted(ends))
    return {
        join((graph.names[i], graph.names[j])): weight
        for i, j, weight in zip(*graph.weighted_edges(), strict=True)
    }


def sides_of(graph):
    return [{graph.names[k] for k in (graph.sides == side).nonzero()[0]} for side in (0, 1)]
