"""Work that stalls or dies on request. Workers import it, so it has a module of its own."""

import ctypes
import os
import re
import time


class Misbehaving:
    def prepare(self):
        pass

    def __call__(self, item):
        if item == "stall":
            re.match(r"(a+)+$", "a" * 80 + "b")  # native code that holds the GIL
        if item == "crash":
            ctypes.string_at(0)
            os.abort()
        return 1 / len(item)


def wait_for(flag):
    deadline = time.monotonic() + 60
    while not flag.exists() and time.monotonic() < deadline:
        time.sleep(0.05)
    return os.getpid()


def touch(flag, dies_unless=None):
    flag.touch()
    if dies_unless not in (None, os.getpid()):
        os._exit(1)
    return os.getpid()
