"""Pauses Python's cycle collector while a large, long-lived structure is built."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_MOST_UNSEEN = 200_000


@contextmanager
def gc_paused() -> Iterator[None]:
    """Reading and solving make few cycles, and the search for them takes a third of the time.

    >>> with gc_paused():
    ...     gc.isenabled()
    False
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def collect_young() -> None:
    """Free the cycles that a long pause has left, if there may be many. Each object is seen once.

    >>> collect_young()
    """
    if gc.get_count()[0] > _MOST_UNSEEN:
        gc.collect(0)
