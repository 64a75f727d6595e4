"""The size of a least state-space realization (spec/models.md)."""

from itertools import groupby

from mpmath import mp

from ..numerics.precision import working_digits
from .fractions import partial_fractions
from .model import Rational

RANK_LEVEL = 1e-13


def least_order(model: Rational) -> int:
    """The number of finite poles of a least realization (MOD-11).

    Each pole needs as many states as the block Hankel matrix of its residues R₁, R₂, … has rank
    (B. L. Ho and R. E. Kalman, Regelungstechnik 14, 1966). For a simple pole that is R₁ itself.

    Returns
    -------
    int
    """
    form, order = partial_fractions(model), 0
    rows, cols = model.shape or (1, 1)
    with working_digits(2 * model.digits):
        for pole, same in groupby(zip(form.poles, form.residues, strict=True), lambda x: x[0]):
            series = [mp.matrix(x if model.shape else [[x]]) for _, x in same]
            count, unit = len(series), abs(pole) or max(map(abs, form.poles)) or 1
            hankel = mp.zeros(count * rows, count * cols)
            for i in range(count):
                for j in range(count - i):
                    block = series[i + j] / unit ** (i + j)
                    hankel[i * rows : (i + 1) * rows, j * cols : (j + 1) * cols] = block
            sigma = mp.svd_c(hankel, compute_uv=False)
            order += sum(value > RANK_LEVEL * max(sigma) for value in sigma)
    return order
