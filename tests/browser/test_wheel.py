"""The wheel, installed outside the checkout. Its dependencies are this environment's."""

import os
import subprocess
import sys
import zipfile

import pytest

from tests.browser import driver
from tests.conftest import ROOT


def run(*command, **options):
    return subprocess.run(
        [sys.executable, *map(str, command)], check=True, capture_output=True, text=True, **options
    )


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run("-m", "build", "--no-isolation", "--outdir", folder, ROOT)  # by way of a source archive
    return next(folder.glob("*.whl"))


def test_the_wheel_has_one_top_level_package_with_the_dashboard_inside(wheel):
    names = zipfile.ZipFile(wheel).namelist()
    assert {name.split("/")[0] for name in names if ".dist-info" not in name} == {"rdpg_core"}
    inside = ("py.typed", "dashboard/app.py", "dashboard/.streamlit/config.toml")
    assert {f"rdpg_core/{name}" for name in inside} <= set(names)
    assert not any("__pycache__" in name for name in names)


def test_installed_it_fits_a_file_and_serves_the_dashboard(wheel, tmp_path, visitors):
    site = tmp_path / "site"
    run("-m", "pip", "install", "--no-deps", "--no-index", "--target", site, wheel)
    # Without the site module, the link to the checkout is not followed.
    libraries = [path for path in sys.path if path.endswith("site-packages")]
    env = {"PYTHONPATH": os.pathsep.join([str(site), *libraries])}
    rdpg = ["-S", str(site / "bin/rdpg")]

    (tmp_path / "edges.csv").write_text("a,b\nb,c\nc,a\nc,d\n")
    fitted = run(
        *rdpg, "fit", "edges.csv", "-d", 1, "--method", "ase", cwd=tmp_path, env=os.environ | env
    )
    assert [line.split(",")[0] for line in fitted.stdout.split()] == ["vertex", *"abcd"]
    with driver.serve([sys.executable, *rdpg], env) as server:
        visitor = visitors(server)
        visitor.open()
        assert "200 vertices" in visitor.text
        start = visitor.page.get_by_role("button", name="Simulate a graph")
        assert (
            start.evaluate("button => getComputedStyle(button).backgroundColor")
            == "rgb(0, 114, 178)"
        )
