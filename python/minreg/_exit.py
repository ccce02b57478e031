"""Ends the native calls of daemon threads before the interpreter ends.

Python kills a daemon thread that asks for the GIL during finalisation, which C++ answers by aborting.
"""

import atexit
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from minreg import _core


class _Calls:
    def __init__(self) -> None:
        self.changed = threading.Condition()
        self.stops: list[_core.Stop] = []
        self.closing = False

    def close(self) -> None:
        with self.changed:
            self.closing = True
            for stop in self.stops:
                stop.request()
            self.changed.wait_for(lambda: not self.stops)


_calls = _Calls()


def _forget_parents_calls() -> None:
    global _calls
    _calls = _Calls()


os.register_at_fork(after_in_child=_forget_parents_calls)
atexit.register(lambda: _calls.close())


def on_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


@contextmanager
def native_call(stop: _core.Stop | None = None) -> Iterator[_core.Stop]:
    """Around a call that releases the GIL. At exit it is stopped, and its thread ends quietly."""
    stop = stop or _core.Stop()
    if on_main_thread():
        yield stop
        return
    calls = _calls
    with calls.changed:
        if calls.closing:
            raise SystemExit
        calls.stops.append(stop)
    try:
        yield stop
    finally:
        with calls.changed:
            calls.stops.remove(stop)
            calls.changed.notify_all()
    if calls.closing:
        raise SystemExit
