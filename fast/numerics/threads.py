"""Linear algebra on one thread, for work that consists of many small steps.

The wheels of NumPy and SciPy each bring their own OpenBLAS, whose idle threads spin. Code that
calls the two by turns then runs many times slower than on one thread. Other builds share one
library, and are left as they are.
"""

import ctypes
import itertools
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import scipy.linalg

_lock = threading.Lock()
_saved: list[list[int]] = []
"""An entry for each open `one_thread`. The first has the counts to restore."""


@contextmanager
def one_thread() -> Iterator[None]:
    """Limit both libraries, in the whole process, until the last such block has ended."""
    with _lock:
        _saved.append([get() for get, _ in _controls()])
        for _, put in _controls():
            put(1)
    try:
        yield
    finally:
        with _lock:
            for (_, put), count in zip(_controls(), _saved.pop(), strict=True):
                put(count)


@cache
def _controls() -> list[tuple[Any, Any]]:
    """The functions that get and set the number of threads of each bundled OpenBLAS."""
    folders = [Path(str(package.__file__)).parent for package in (np, scipy)]
    folders = [x for folder in folders for x in (folder.with_suffix(".libs"), folder / ".dylibs")]
    paths = [path for folder in folders for path in folder.glob("*openblas*")]
    controls = []
    for path, prefix, suffix in itertools.product(paths, ("scipy_", ""), ("64_", "")):
        with suppress(OSError, AttributeError):
            library = ctypes.CDLL(str(path))
            get, put = (f"{prefix}openblas_{verb}_num_threads{suffix}" for verb in ("get", "set"))
            controls.append((library[get], library[put]))
    return controls
