"""Processor time and peak memory of a call, and rows of a Markdown table."""

import time
import tracemalloc
from collections.abc import Callable
from typing import TypeVar

from threadpoolctl import threadpool_limits

T = TypeVar("T")


def race(*calls: Callable[[], T], budget: float = 1.0) -> list[tuple[float, T]]:
    """The least processor time of each call on one thread, and its result.

    The calls take turns, so that they meet the same load. Each is repeated until it has had
    `budget` seconds, or 15 turns.
    """
    times: list[list[float]] = [[] for _ in calls]
    results = {}
    with threadpool_limits(1):
        for _ in range(15):
            for k, call in enumerate(calls):
                if sum(times[k]) < budget:
                    start = time.process_time()
                    results[k] = call()
                    times[k].append(time.process_time() - start)
    return [(min(times[k]), results[k]) for k in range(len(calls))]


def peak_memory(call: Callable[[], object]) -> int:
    """The most bytes that the call holds at one time in arrays and Python objects."""
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def seconds(value: float) -> str:
    return f"{value:.3g} s" if value >= 0.9995 else f"{1000 * value:.3g} ms"


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*names: str) -> None:
    print()
    row(*names)
    print("|---|" + "--:|" * (len(names) - 1))
