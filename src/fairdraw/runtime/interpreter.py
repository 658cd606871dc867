"""Ways round two habits of Python's: a lock that all instances share, and the cycle collector."""

import contextlib
import functools
import gc
import threading
from collections.abc import Iterator
from typing import TYPE_CHECKING

__all__ = ["cached_property", "collector_paused", "importing"]

if TYPE_CHECKING:
    from functools import cached_property
else:

    class cached_property(functools.cached_property):
        """Only threads that want the same value wait for one another, and all get one object.

        The standard one makes unrelated instances wait on Python 3.11, and later has no lock.
        """

        def __get__(self, instance, owner=None):
            if instance is None:
                return self
            known, key = vars(instance), (id(instance), self.attrname)
            with _locks.setdefault(key, threading.RLock()):
                try:
                    if self.attrname not in known:
                        known.setdefault(self.attrname, self.func(instance))
                    return known[self.attrname]
                finally:
                    _locks.pop(key, None)

    _locks = {}  # of the values that are being made


@contextlib.contextmanager
def collector_paused() -> Iterator[None]:
    """For building many objects with no cycles. Scanning them again and again doubles the time."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


@contextlib.contextmanager
def importing() -> Iterator[None]:
    """What is imported lives on, so it joins the oldest generation without being scanned."""
    with collector_paused():
        yield
        if not gc.get_freeze_count():  # what the program itself has frozen must stay so
            gc.freeze()
            gc.unfreeze()
