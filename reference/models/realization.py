"""The size of a least state-space realization (spec/models.md)."""

from mpmath import mp

from .model import Rational

RANK_LEVEL = 1e-13


def least_order(model: Rational) -> int:
    """The number of finite poles of a least realization: the ranks of the residues, added up."""
    order = 0
    with mp.workdps(2 * model.digits):
        for residue in model.to_pole_residue().residues:
            sigma = mp.svd_c(mp.matrix(residue if model.shape else [[residue]]), compute_uv=False)
            order += sum(value > RANK_LEVEL * max(sigma) for value in sigma)
    return order
