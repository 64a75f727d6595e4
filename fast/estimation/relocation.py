"""Poles put in new places: within their bounds, or where vector fitting sends them."""

import numpy as np

from poleproof.errors import UndecidedError

from ..numerics.arrays import EPS, Array, peak
from ..numerics.lapack import upper_factor
from ..numerics.roots import conjugate_partners, sum_zeros
from .least_squares import ResidueFit
from .problem import Problem, posed

FARTHEST = EPS**-0.5
"""Beyond so many times the band's top, a pole's term is a straight line to rounding."""
COARSE = 1e-5
"""A Gram matrix resolves a relative misfit down to √ε, and this leaves three digits to spare."""


def placed(problem: Problem, poles: Array, terms: int) -> ResidueFit:
    """A trial on `poles`, brought into the problem's form and off its samples."""
    poles, form = poles / np.maximum(1, np.abs(poles) / FARTHEST) + 0j, problem.form
    if form.real_poles and poles.imag.any():
        # A pair becomes two real poles of its geometric mean size, an octave apart.
        sizes = np.copysign(np.abs(poles), poles.real)[poles.imag != 0]
        poles = np.concatenate([poles[poles.imag == 0], sizes * 2**0.5, sizes / 2**0.5])
    real, imag = poles.real, poles.imag  # views
    if form.real:
        np.abs(imag, out=imag)
    rounding = 2 * EPS * np.maximum(np.abs(poles), problem.innermost)
    if problem.bluntness:
        rounding = np.maximum(rounding, problem.least_damping(poles))
    if form.stable:
        np.minimum(-np.abs(real), -rounding, out=real)
    if problem.on_axis:
        np.copysign(np.maximum(np.abs(real), rounding), real, out=real)
    else:
        real -= rounding * (clearance(problem, poles) < rounding / 2)
    return ResidueFit(problem, poles, terms)


def clearance(problem: Problem, poles: Array) -> Array:
    """Each pole's distance from the nearest sample, within which its term hardly changes."""
    distances: Array = np.abs(poles[:, None] - problem.upper).min(axis=1)
    return distances


def relocated(trial: ResidueFit) -> ResidueFit:
    """One step of vector fitting: the poles go to the zeros of the σ for which σ·f fits best.

    If σ·f ≈ g, where σ and g have the present poles, then f ≈ g/σ has the zeros of σ as its poles
    (B. Gustavsen and A. Semlyen, 1999, doi:10.1109/61.772353). σ has unit norm on the samples,
    which makes it a singular vector (M. Berljafa and S. Güttel, 2017, doi:10.1137/15M1025426).
    On exact rational samples one step is enough.
    """
    problem, space = trial.problem, _unweighted(trial)
    count, q = len(problem.points), space.factors[0][0]
    candidates = np.zeros((len(q), len(problem.nodes)), complex)
    candidates[:, :count] = q.view(complex)[:, :count]
    # A direction that only the ridge holds up vanishes on the samples, and must not win.
    held = q[:, 2 * len(space.problem.nodes) :] * peak(problem.gauge[:, None] * problem.sketch)
    for anchor in problem.anchors:
        at = problem.basis(trial.poles, 1, anchor.points / problem.unit)
        own = space.combination(np.eye(len(q))[None])[0] @ at
        candidates[:, count : (count := count + len(anchor.points))] = own
    mixtures = problem.sketch.swapaxes(0, 1)[:, :, None]
    products = (trial.rows(mixture * candidates) for mixture in mixtures)
    if trial.misfit > COARSE * problem.size:
        # ‖(I − QQᵀ) x‖² = ‖x‖² − ‖Qᵀx‖², and the first part needs only the mixtures' total power.
        power = np.linalg.norm(problem.gauge[:, None] * problem.sketch, axis=(0, 1))
        whole = (power * candidates).view(float)
        gram = whole @ whole.T + held @ held.T
        for rows in products:
            explained = rows @ trial.factors[0].mT
            gram -= (explained @ explained.mT).sum(axis=0)
        direction = np.linalg.eigh(gram)[1][:, 0]
    else:
        parts = [upper_factor(x.T) for rows in products for x in trial.unexplained(rows)]
        direction = np.linalg.svd(upper_factor(np.vstack([*parts, held.T])))[2][-1]
    zeros = _zeros(trial, space.combination(direction[None, None])[0, 0])
    return trial if zeros is None else placed(problem, zeros, trial.terms)


def _unweighted(trial: ResidueFit) -> ResidueFit:
    """A trial whose Q is an orthonormal basis of the functions σ."""
    problem = trial.problem
    is_even = len(problem.gauge) == 1 and not problem.anchors and (problem.gauge == 1).all()
    if trial.terms == 1 and is_even:
        return trial
    plain = posed(problem.samples, problem.form, problem.tol).at(problem.index)
    return ResidueFit(plain, trial.poles, 1)


def _zeros(trial: ResidueFit, sigma: Array) -> Array | None:
    """Of σ, and of a conjugate pair the upper one. None if rounding hides them."""
    problem = trial.problem
    if (zeros := _eigenvalues(trial, sigma)) is not None:
        return zeros
    poles, residues, constant = problem.expanded(trial.poles, sigma)
    nodes, group = np.unique(poles, return_inverse=True)
    merged = np.zeros(len(nodes), complex)
    np.add.at(merged, group, residues)
    try:
        zeros = sum_zeros(nodes, merged, constant.astype(complex))
    except UndecidedError:
        return None
    infinite = -FARTHEST / (1.0 + np.arange(trial.order - len(zeros)))
    if problem.form.real:
        partners = conjugate_partners(zeros)
        zeros = ((zeros + zeros[partners].conj()) / 2)[partners >= np.arange(len(zeros))]
    return np.append(zeros, infinite)


def _eigenvalues(trial: ResidueFit, sigma: Array) -> Array | None:
    """The zeros of σ = cᵀ(s − A)⁻¹b + d as the eigenvalues of A − b cᵀ/d, which is quick.

    They err by ε times that matrix's norm. None if that would show in the misfit.
    """
    problem, poles, count, pairs = trial.problem, trial.poles, len(trial.poles), trial.pairs
    _, outputs, (constant,) = problem.expanded(poles, sigma)
    A, inputs = np.diag(poles), np.ones(count)
    if problem.form.real:
        A, second = np.diag(np.append(poles.real, poles.real[pairs])), np.arange(count, trial.width)
        A[pairs, second], A[second, pairs] = poles.imag[pairs], -poles.imag[pairs]
        inputs, outputs = np.append(inputs + problem.paired(poles), 0 * pairs), sigma[:-1]
    if not peak(outputs) < FARTHEST * abs(constant):
        return None
    zeros = np.linalg.eigvals(A - np.outer(inputs, outputs / constant)).astype(complex)
    zeros = zeros[zeros.imag >= 0] if problem.form.real else zeros
    rounding = EPS * (peak(outputs) / abs(constant) + peak(poles))
    # A step seldom lowers the misfit more than a thousandfold. If it can, the next one does.
    # A pole needs that share of its distance from the samples, of which it may sit on one.
    distances = np.partition(np.abs(zeros[:, None] - problem.upper), min(1, len(problem.upper) - 1))
    allowed = trial.misfit / problem.size / 1000 * distances[:, :2].max(axis=1).min()
    return zeros if rounding <= allowed else None
