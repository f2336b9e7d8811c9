import gzip
import io
import subprocess
import sys
import tracemalloc

import numpy as np
import openpyxl
import pytest
import scipy.io

from rdpg_core import InputError
from rdpg_core.readers import read_graph
from rdpg_core.readers.common.limits import LIMITS
from tests.readers.helpers import as_file, load, saved, zipped

BILLION = 10**9
HUGE_ARRAY = {"descr": "<f8", "fortran_order": False, "shape": (BILLION, BILLION)}
CLAIMS = {
    "pajek": f"*Vertices {BILLION}\n*Edges\n1 2\n",
    "dl": f"dl n={BILLION}\ndata:\n0 1\n",
    "dl matrices": f"dl n=2 nm={BILLION}\ndata:\n0 1\n",
    "mtx": f"%%MatrixMarket matrix coordinate pattern general\n{BILLION} {BILLION} 1\n1 2\n",
    "mtx entries": f"%%MatrixMarket matrix coordinate pattern general\n2 2 {BILLION}\n1 2\n",
    "npy": saved(np.lib.format.write_array_header_1_0, HUGE_ARRAY),
    "npz": saved(np.savez, format="coo", shape=[BILLION] * 2, data=[1], row=[0], col=[1]),
    "nested gml": "graph [ " + "a [ " * 5000,
    "nested xml": "<graphml>" + "<a>" * 5000,
    "nested json": '{"a":' * 5000,
    "nested gzip": gzip.compress(gzip.compress(gzip.compress(gzip.compress(b"1 2\n")))),
}


@pytest.mark.parametrize("content", CLAIMS.values(), ids=CLAIMS)
def test_vast_claims_are_refused_before_allocating(content):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="more than the limit"):
            load(content)
        assert tracemalloc.get_traced_memory()[1] < 40 * 2**20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("what", "content"),
    [
        ("bytes", "1 2\n" * 10),
        ("unpacked bytes", gzip.compress(b"1 2\n" * 10)),
        ("unpacked bytes", zipped({"a.txt": "1 2\n" * 10})),
        ("vertices", "1 2\n3 4\n5 6\n"),
        ("edges", "1 2\n" * 6),
        ("cells", "1 2\n" * 3),
    ],
    ids=range(6),
)
def test_each_limit_holds(monkeypatch, what, content):
    monkeypatch.setitem(LIMITS, what, 5)
    with pytest.raises(InputError, match=f"limit of 5 {what}"):
        load(content)


def test_a_sheet_with_cells_far_apart_cannot_take_the_process_down():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    with pytest.raises(InputError, match="far too large"):
        load(saved(book.save))


def test_a_matlab_file_with_a_false_type_cannot_take_the_process_down():
    content = bytearray(saved(scipy.io.savemat, {"A": np.eye(3)}))
    content[176] = 200  # the type of the matrix's values
    with pytest.raises(InputError, match="MATLAB file"):
        load(bytes(content))


def test_sparse_indices_are_checked():
    content = saved(np.savez, format="csr", shape=[2, 2], data=[1], indices=[9], indptr=[0, 1, 1])
    with pytest.raises(InputError, match="sparse matrix"):
        load(content)


@pytest.mark.parametrize("save", [np.save, np.savez])
def test_nothing_is_unpickled(save):
    with pytest.raises(InputError, match="pickled"):
        load(saved(save, np.array([[{}, {}], [{}, {}]])))


def test_xml_entities_are_not_expanded():
    with pytest.raises(InputError, match="entities"):
        load('<!DOCTYPE g [<!ENTITY a "aa">]><graphml><graph><node id="&a;"/></graph></graphml>')


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"colour": 1}, "An option must be one of"),
        ({"format": "pdf"}, "format must be one of"),
        ({"columns": (1, 1)}, "two different"),
        ({"columns": (0, 5)}, "only 2 columns"),
        ({"weight": -1}, "weight must be"),
        ({"threshold": float("nan")}, "finite"),
        ({"threshold": 10**400}, "finite"),
        ({"direction": "up"}, "direction must be"),
        ({"delimiter": "::"}, "one ASCII character"),
        ({"encoding": "runic"}, "no encoding named"),
        ({"part": "Sheet1"}, "only one network"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(InputError, match=cause):
        read_graph(as_file("1 2\n2 3\n"), **options)


def test_bad_sources(tmp_path):
    sources = {
        tmp_path / "absent": "Check the path",
        io.StringIO("1 2"): "binary",
        7: "Pass a path",
    }
    for source, cure in sources.items():
        with pytest.raises(InputError, match=cure):
            read_graph(source)


def test_heavy_libraries_wait_until_they_are_needed():
    script = "import sys, rdpg_core.examples; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    heavy = {"python_calamine", "scipy.io", "pooch", "networkx", "numba", "streamlit"}
    assert heavy.isdisjoint(loaded.stdout.split())
