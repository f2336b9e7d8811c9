"""Making imports faster, and doing them in the background before they are needed.

Importing our libraries creates hundreds of thousands of objects that live until the process ends.
The garbage collector would walk them many times during the imports, and again at exit.
"""

from __future__ import annotations

import atexit
import gc
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module

# Held during a series of imports. If two threads enter an import cycle at different places, each
# can see a half-initialised module.
importing = threading.RLock()
# The server counts as idle once it uses less than this share of a core for this long.
_IDLE_SHARE, _IDLE_SECONDS = 0.1, 0.03
# The thread switch interval during background imports. The server releases the GIL at every read
# and write, and by default would wait 5 ms each time to get it back.
_SWITCH_SECONDS = 0.0003


@contextmanager
def lasting_imports() -> Iterator[None]:
    """Pause garbage collection during these imports, and then exempt all existing objects from it.

    This affects the whole process, so use it at the start of a program and not in library code.
    """
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
        atexit.register(gc.freeze)  # likewise for whatever is loaded later


def import_when_idle(modules: Sequence[str]) -> None:
    """Import these in another thread, as soon as the process has nothing else to do."""

    def work() -> None:
        _wait_until_idle()
        usual = sys.getswitchinterval()
        sys.setswitchinterval(_SWITCH_SECONDS)
        # A module that fails here fails again where it is needed, and is reported there.
        with importing, lasting_imports(), suppress(Exception):
            for name in modules:
                import_module(name)
        sys.setswitchinterval(usual)

    threading.Thread(target=work, name="preload", daemon=True).start()


def _wait_until_idle() -> None:
    while True:
        before = time.process_time()
        time.sleep(_IDLE_SECONDS)
        if time.process_time() - before < _IDLE_SHARE * _IDLE_SECONDS:
            return
