"""A real model or a complex one, by the test that decides every other unknown."""

from dataclasses import replace

from .least_squares import ResidueFit
from .problem import Form, Problem
from .significance import is_significant


def in_both_forms(problem: Problem) -> list[Problem]:
    """The complex problem, and then the real one unless the samples hold mirror images already.

    A real system's samples pin down the mirror images of its poles, which are otherwise faint.
    """
    free, real = (replace(problem, form=Form(real=real)) for real in (False, True))
    return [free] if real.equations < free.equations - 1 else [free, real]


def simpler(free: ResidueFit, real: ResidueFit) -> ResidueFit:
    """The one with fewer unknowns, unless the other is significantly better. Else the real one."""
    # With enough poles, a real model imitates any complex one on the positive frequencies.
    if len(real.basis) <= len(free.basis):
        return free if is_better(free, real) else real
    return real if is_significant(real, _like(free, real)) else free


def is_better(trial: ResidueFit, other: ResidueFit) -> bool:
    """Whether it is significantly better than one of the other form, by that one's weights."""
    return is_significant(_like(trial, other), other)


def _like(trial: ResidueFit, other: ResidueFit) -> ResidueFit:
    """On the other's samples and with its weights, so that their misfits compare."""
    return trial.on(replace(other.problem, form=trial.problem.form))
