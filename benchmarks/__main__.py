"""Run the named benchmarks, or all of them, and print their tables in Markdown."""

from __future__ import annotations

import argparse
import platform
from importlib import import_module
from pathlib import Path

from benchmarks.measuring import one_pass
from rdpg_core.estimators.warmup import warm_up
from rdpg_core.parallel import thread_count

# A benchmark is a module whose `main` takes no arguments. Some modules only import elsewhere.
NAMES = sorted(
    path.stem
    for path in Path(__file__).parent.glob("[!_]*.py")
    if "\ndef main() " in path.read_text(encoding="utf-8")
)


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="|".join(NAMES))
    names = parser.parse_args().names or NAMES
    for unknown in set(names) - set(NAMES):
        parser.error(f"there is no benchmark {unknown!r}")
    warm_up()
    print(f"{thread_count()} threads on {platform.machine()}, Python {platform.python_version()}.")
    for name in names:
        print(f"\n## {name} (one pass takes {1000 * one_pass():.0f} ms)\n", flush=True)
        import_module(f"benchmarks.{name}").main()


if __name__ == "__main__":
    main()
