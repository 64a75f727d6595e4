"""Solving many cases with the reference, in parallel (spec/judge.md)."""

import os
from collections.abc import Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from multiprocessing import get_context
from typing import Any

from tqdm import tqdm

from poleproof.errors import InputError, UndecidedError

from .case import Case
from .judging import solve


def solve_all(cases: Iterable[Case], executor: Any = None) -> Iterator[Case]:
    """The cases, solved and in their order, with a progress bar on a terminal.

    Parameters
    ----------
    cases : iterable of Case
    executor : concurrent.futures.Executor or distributed.Client, optional
        By default, a process for each core. Threads are safe, but take turns.

    Returns
    -------
    iterator of Case
    """
    cases = list(cases)
    with ExitStack() as stack:
        if executor is None:
            executor = stack.enter_context(local_processes(min(len(cases), cores())))
        futures = [executor.submit(_solved, case) for case in cases]
        try:
            for future in tqdm(futures, "solving", leave=False, disable=None, unit="case"):
                yield future.result()
        except BrokenExecutor as error:
            raise UndecidedError(f"the cases could not be solved: {error}") from None
        finally:
            for future in futures:
                if not future.done():
                    future.cancel()


def cores() -> int:
    """How many this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def local_processes(count: int) -> Executor:
    """A pool whose processes do not inherit this one's threads."""
    return ProcessPoolExecutor(max(count, 1), mp_context=get_context("spawn"))


@contextmanager
def dask_cluster(address: str) -> Iterator[Any]:
    """A client of the scheduler at `address`, whose workers must have this poleproof."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a cluster needs Dask: install poleproof[dask]") from None
    connect: Any = Client
    try:
        client = connect(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the Dask scheduler {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=60)
        except TimeoutError:
            raise InputError(f"the Dask scheduler {address} has no workers") from None
        yield client


def _solved(case: Case) -> Case:
    try:
        return solve(case)
    except Exception as error:  # a fault of the reference must not cost the other cases
        return replace(case, expected={"undecided": f"it raised {type(error).__name__}: {error}"})
