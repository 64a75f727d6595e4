"""Linear algebra on one thread, for work that consists of many small steps.

The wheels of NumPy and SciPy each bring their own OpenBLAS, whose idle threads spin. Code that
calls the two by turns then runs many times slower than on one thread.
"""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

import scipy.linalg  # noqa: F401 (the controller sees only the libraries that are loaded)
from threadpoolctl import ThreadpoolController

_lock = threading.Lock()
_limit = ExitStack()
_open_blocks = 0


@contextmanager
def one_thread() -> Iterator[None]:
    """Limit BLAS, in the whole process, until the last such block has ended.

    Blocks in several threads need not end in the order in which they began. If each restored
    what it found, the last could restore the limit of another. So they are counted.
    """
    global _open_blocks
    with _lock:
        if not _open_blocks:
            _limit.enter_context(_blas().limit(limits=1))
        _open_blocks += 1
    try:
        yield
    finally:
        with _lock:
            _open_blocks -= 1
            if not _open_blocks:
                _limit.close()


@cache
def _blas() -> ThreadpoolController:
    """Finding the libraries takes milliseconds, which a small fit does not."""
    return ThreadpoolController().select(user_api="blas")
