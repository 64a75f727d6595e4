"""Calls of a costly simulator: none made twice, and no answer lost (spec/sampling.md)."""

from collections.abc import Callable
from concurrent.futures import Executor, Future, as_completed
from functools import partial
from typing import Any

import numpy as np

from poleproof.errors import InputError, SweepError

from ..numerics.arrays import Array, as_complex
from .journal import Journal


class Simulator:
    """`simulate`, behind a store of all that it has answered."""

    def __init__(
        self,
        simulate: Callable[[Any], Any],
        derivatives: int,
        journal: Journal | None,
        executor: Executor | None,
    ) -> None:
        self.simulate, self.derivatives = simulate, derivatives
        self.journal, self.executor = journal, executor
        self.answers: dict[complex, Array] = dict(journal.samples) if journal else {}
        """For each point, its value and then its derivatives."""
        self.calls = 0

    def fetch(self, points: list[Any]) -> None:
        """Have an answer for each point. A failure is raised once the other calls have ended."""
        missing = [point for point in points if complex(point) not in self.answers]
        if self.executor is None:
            for point in missing:
                self._take(point, partial(self.simulate, point))
            return
        futures: dict[Future[Any], Any] = {}
        failures: list[InputError] = []
        try:
            for point in missing:
                try:
                    futures[self.executor.submit(self.simulate, point)] = point
                except Exception as error:  # a pool that is broken or shut down
                    failures.append(
                        InputError(f"the executor took no call at s = {point}: {error}")
                    )
                    break
            for future in as_completed(futures):
                self._collect(futures.pop(future), future, failures)
        finally:
            # After an interrupt, calls that have started are still worth waiting for.
            for future in as_completed([x for x in futures if not x.cancel()]):
                self._collect(futures[future], future, failures)
        if failures:
            raise failures[0]

    def failure(self, error: Exception) -> SweepError:
        """`error`, with the samples so far."""
        kept = f"in the journal {self.journal.path}" if self.journal else "in .points and .values"
        cause = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        count = f"{len(self.answers)} sample{' is' if len(self.answers) == 1 else 's are'}"
        failure = SweepError(f"{cause} ({count} kept {kept})" if self.answers else str(cause))
        stacks = np.array(list(self.answers.values()) or np.zeros((0, 1 + self.derivatives)))
        failure.points = np.array(list(self.answers), complex)
        failure.values, failure.derivatives = stacks[:, 0], stacks[:, 1:]
        return failure

    def _collect(self, point: Any, future: Future[Any], failures: list[InputError]) -> None:
        try:
            self._take(point, future.result)
        except InputError as error:
            failures.append(error)

    def _take(self, point: Any, call: Callable[[], Any]) -> None:
        self.calls += 1
        try:
            answer = call()
        except Exception as error:
            cause = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
            raise InputError(f"the simulator failed at s = {point}: {cause}") from error
        stack = self._checked(answer, f"the simulator's answer at s = {point}")
        self.answers[complex(point)] = stack
        if self.journal:
            self.journal.record(complex(point), stack)

    def _checked(self, answer: Any, name: str) -> Array:
        try:
            stack = as_complex(answer, "value")
        except InputError as error:
            raise InputError(f"{name} is unusable: {error}") from None
        shape, stack = stack.shape, stack if self.derivatives else stack[None]
        if stack.ndim not in (1, 3) or len(stack) != self.derivatives + 1 or not stack.size:
            each = f"{self.derivatives + 1} numbers or matrices, the value and its derivatives"
            wanted = each if self.derivatives else "a number or a matrix"
            raise InputError(f"{name} must be {wanted}, not of shape {shape}")
        if stack.shape != (first := next(iter(self.answers.values()), stack)).shape:
            raise InputError(f"{name} has shape {stack.shape[1:]}, after {first.shape[1:]} before")
        return stack
