"""A task that stalls or dies on request. Workers import it, so it has a module of its own."""

import ctypes
import os
import re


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
