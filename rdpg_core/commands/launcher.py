"""`rdpg` with no command, or with only a file: serve the dashboard."""

from __future__ import annotations

import os
import socket
import tomllib
from argparse import Namespace
from collections.abc import Iterator
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from rdpg_core.errors import InputError, check_integer
from rdpg_core.estimators import precompile
from rdpg_core.loading import import_when_idle, lasting_imports

OPENED_FILE = "RDPG_OPEN"  # the environment variable that tells the dashboard which file to open
_PACKAGE = Path(__file__).resolve().parent.parent
# What every page imports. They load while the browser is fetching Streamlit's own scripts.
_FOR_EVERY_PAGE = (
    "pandas",
    "rdpg_core.analysis.analyse",
    "rdpg_core.export.workspace",
    "rdpg_core.figures.network",
    "rdpg_core.figures.positions",
)


def launch(arguments: Namespace) -> None:
    """Serve the dashboard until it is stopped, opening `arguments.file` if there is one."""
    flags = streamlit_arguments(arguments)
    precompile.start()
    if path := arguments.file:
        check_readable(path)
        os.environ[OPENED_FILE] = str(path.resolve())
    # Load Streamlit through its command's entry point, since the module behind that is private.
    with lasting_imports():
        streamlit = distribution("streamlit").entry_points["streamlit"].load()
    import_when_idle(_FOR_EVERY_PAGE)
    streamlit(["run", *flags], prog_name="streamlit")


def check_readable(path: Path) -> None:
    """Read the file now, so that any error appears in the terminal before a server starts."""
    from rdpg_core.export.workspace import File, Files, SavedWork, is_workspace

    file = File.at(path)
    for files in SavedWork.of(file).uploads.values() if is_workspace(file) else [Files(file)]:
        files.read()


def streamlit_arguments(arguments: Namespace) -> list[str]:
    """Return the arguments of `streamlit run`.

    Our settings are passed as flags, since those override the user's own Streamlit configuration.
    """
    # A wheel carries the dashboard inside the package; a checkout has it alongside.
    folder = _PACKAGE / "dashboard" if (_PACKAGE / "dashboard").is_dir() else _PACKAGE.parent
    settings = dict(_flatten(tomllib.loads((folder / ".streamlit/config.toml").read_text("utf-8"))))
    settings["server.address"] = arguments.host
    if arguments.port is not None:
        settings["server.port"] = check_integer("--port", arguments.port, 1, 65535)
    if arguments.no_browser:
        settings["server.headless"] = True
    _check_free(arguments.host, arguments.port or 0)
    return [str(folder / "app.py"), *(f"--{name}={value}" for name, value in settings.items())]


def _flatten(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in table.items():
        if isinstance(value, dict):
            yield from _flatten(value, f"{prefix}{name}.")
        else:
            yield prefix + name, str(value).lower() if isinstance(value, bool) else value


def _check_free(host: str, port: int) -> None:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        raise InputError(
            f"Cannot listen on {host}: {error.strerror}. Choose another --port or --host."
        ) from None
