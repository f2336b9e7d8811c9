"""Example networks: four that NetworkX ships, and five that are fetched on request."""

from __future__ import annotations

import hashlib
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from rdpg_core.errors import InputError, check_choice
from rdpg_core.graphs.graph import Graph
from rdpg_core.readers import read_graph
from rdpg_core.readers.objects import as_graph

_GITHUB = "https://raw.githubusercontent.com"
_TIMEOUT_SECONDS = 20


@dataclass(frozen=True)
class ExampleNetwork:
    """An example network.

    Attributes:
        label_column: the attribute that holds its known groups.
        generator: the NetworkX function that makes it, if there is one.
        files: otherwise its network file and any vertex table, as keys of `DOWNLOADS`.
    """

    label: str
    credit: str
    label_column: str | None
    generator: str | None = None
    files: tuple[str, ...] = ()

    @property
    def bundled(self) -> bool:
        return self.generator is not None


class Download(NamedTuple):
    """Where an example's file is fetched from, and the checksum that it must have."""

    url: str
    sha256: str


EXAMPLES = {
    "karate": ExampleNetwork("Karate club", "Zachary 1977", "club", "karate_club_graph"),
    "les_miserables": ExampleNetwork("Les Misérables", "Knuth 1993", None, "les_miserables_graph"),
    "florentine": ExampleNetwork(
        "Florentine families", "Breiger and Pattison 1986", None, "florentine_families_graph"
    ),
    "davis": ExampleNetwork(
        "Southern women",
        "Davis, Gardner and Gardner 1941",
        "bipartite",
        "davis_southern_women_graph",
    ),
    "polblogs": ExampleNetwork(
        "Political blogs", "Adamic and Glance 2005", "value", files=("polblogs.gml",)
    ),
    "wikipedia": ExampleNetwork(
        "Wikipedia articles",
        "Collected at Johns Hopkins University by Marchette, Park, Priebe, Shen and Sun. "
        "Their terms for a related release: non-commercial use, with citation",
        "label",
        files=("wikipedia-edges.txt", "wikipedia-classes.txt"),
    ),
    "football": ExampleNetwork(
        "College football", "Girvan and Newman 2002", "value", files=("football.gml",)
    ),
    "polbooks": ExampleNetwork(
        "Political books", "V. Krebs; labels by M. Newman", "value", files=("polbooks.gml",)
    ),
    "dolphins": ExampleNetwork("Dolphins", "Lusseau et al. 2003", "gt", files=("dolphins.gml",)),
}

DOWNLOADS = {
    "polblogs.gml": Download(
        f"{_GITHUB}/AJNugent2/MA4M4_project/9d4d79351543212269e700fa131ae1a09d4d3d82/polblogs.gml",
        "0c708d5a368f4164a6954e4bb1068cd09a3b0b58023d99867e38b13c4e008eb6",
    ),
    "wikipedia-edges.txt": Download(
        f"{_GITHUB}/TangRunze/SBMopti/c8ce62b0d9643fa0d48bdc596885fd67011dab79/data/edgelist",
        "060d6b760c5def4c5a9a773ee141ad2a22d23b1fa2a57bd97dd58eb985de5d71",
    ),
    "wikipedia-classes.txt": Download(
        f"{_GITHUB}/TangRunze/SBMopti/c8ce62b0d9643fa0d48bdc596885fd67011dab79/data/classes",
        "f76d59834e9915a4d34daa437b7ad3608c847f48a98a83f0de32ce5192c3b53f",
    ),
    "football.gml": Download(
        f"{_GITHUB}/DHARPA-Project/kiara_plugin.network_analysis/"
        "4e0d174aae0ed2550fee7697f8525858f95fefbf/examples/data/gml/football.gml",
        "48bc58e19bf674cc9064e60fe7128f0b95a908e684fed575178f1388ac34e949",
    ),
    "polbooks.gml": Download(
        f"{_GITHUB}/DHARPA-Project/kiara_plugin.network_analysis/"
        "4e0d174aae0ed2550fee7697f8525858f95fefbf/examples/data/gml/polbooks.gml",
        "29e2439036fa4e13b478a9d4ceda78b5ab4d4d8252882a7f2b6036b028e34848",
    ),
    "dolphins.gml": Download(
        f"{_GITHUB}/vlivashkin/community-graphs/"
        "e282fe406e8b0c7b09a1d0c59af95632b8757b31/gml_graphs/dolphins.gml",
        "efa96aea5b34537993c3b1ae3841e1273da4d006732b5df5ada3e06f861f4435",
    ),
}


def data_folder() -> Path:
    """Where fetched examples are kept: `RDPG_DATA_DIR`, or else the user's cache."""
    if folder := os.environ.get("RDPG_DATA_DIR"):
        return Path(folder).expanduser()
    import pooch

    return Path(pooch.os_cache("rdpg-explorer"))


def is_available(key: str) -> bool:
    """Whether an example can be loaded without a network connection."""
    return all(map(_is_intact, EXAMPLES[check_choice("example", key, EXAMPLES)].files))


def load_example(key: str, **kind: Any) -> Graph:
    """Load an example network.

    Args:
        key: "karate", "les_miserables", "florentine" or "davis", which need no connection. Or
            "polblogs", "wikipedia", "football", "polbooks" or "dolphins", which are downloaded
            once, into the user's cache or the folder that `RDPG_DATA_DIR` names.
        **kind: `directed`, `weighted`, `two_mode` or `as_it_is`, as for `read_graph`. Without
            them the graph is undirected, 0/1 and of one mode.

    Returns:
        A `Graph`. Any known groups are among its `attributes`.

    Raises:
        InputError: If there is no such example, or it cannot be downloaded.

    >>> load_example("florentine")
    Graph(15 vertices, 20 edges)
    >>> load_example("les_miserables", as_it_is=True).kind
    'undirected, weighted'
    """
    example = EXAMPLES[check_choice("example", key, EXAMPLES)]
    if example.generator is None:
        return read_graph(*map(_fetch, example.files), **kind)
    import networkx

    return as_graph(getattr(networkx, example.generator)(), **kind)


def _is_intact(name: str) -> bool:
    try:
        content = (data_folder() / name).read_bytes()
    except OSError:
        return False
    return hashlib.sha256(content).hexdigest() == DOWNLOADS[name].sha256


def _fetch(name: str) -> Path:
    """Return the path of an example's file, downloading it unless an intact copy exists."""
    folder = data_folder()
    if _is_intact(name):
        return folder / name
    import pooch

    url, sha256 = DOWNLOADS[name]
    cure = f"Save {url} as {folder / name}, or set RDPG_DATA_DIR to a folder that holds {name}."
    try:
        folder.mkdir(parents=True, exist_ok=True)
        downloader = pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)
        return Path(pooch.retrieve(url, f"sha256:{sha256}", name, folder, downloader=downloader))
    except OSError as error:
        cause = "there is no connection, or the folder is not writable"
        raise InputError(f"Could not fetch {name}: {cause}. {cure}") from error
    except ValueError as error:
        raise InputError(f"The download of {name} has the wrong checksum. {cure}") from error
