"""Ways to move the poles of a trial to better places (spec/fitting.md).

`relocate` jumps far, but its fixed point is not the least-squares optimum. `polish` descends to
that optimum from nearby. `level` trades the optimum for a smaller largest error.
"""

from dataclasses import replace

import numpy as np

from poleproof.errors import UndecidedError
from poleproof.fast.arrays import EPS, TINY, Array, peak, triangle_of
from poleproof.fast.least_squares import Trial
from poleproof.fast.roots import conjugate_partners, sum_zeros

FARTHEST = 1e8
"""No pole lies farther out than this many times the band's top: its term would be constant."""


def moved(trial: Trial, poles: Array, terms: int | None = None) -> Trial:
    """A trial on `poles`, brought within bounds, off the samples and, if wanted, to the left."""
    problem = trial.problem
    poles = poles / np.maximum(1, np.abs(poles) / FARTHEST)
    if problem.real:
        poles = poles.real + 1j * np.abs(poles.imag)
    if problem.stable:
        poles = -np.abs(poles.real) + 1j * poles.imag
    points = problem.points
    upper = points.real + 1j * np.abs(points.imag) if problem.real else points
    clearance = np.abs(upper[:, None] - poles).min(axis=0)
    sizes = np.abs(points)
    rounding = 2 * EPS * np.maximum(np.abs(poles), sizes[sizes > 0].min(initial=1.0))
    if problem.stable:
        # Less damping than this changes the fit by under a hundredth of its misfit.
        misfit = np.sqrt(np.mean(np.abs(problem.unstack(trial.residual)) ** 2))
        unseen = 0.01 * min(1.0, misfit) * clearance
        poles = np.minimum(poles.real, -np.maximum(rounding, unseen)) + 1j * poles.imag
    poles = np.where(clearance < rounding / 2, poles - rounding, poles)
    return replace(trial, poles=poles, terms=trial.terms if terms is None else terms)


def refine(trial: Trial, *, effort: int = 1) -> Trial:
    """The best trial that relocation and then descent reach from this one."""
    best = current = trial
    for _ in range(3 * effort if len(trial.poles) else 0):
        before, current = current, relocate(current)
        best = current if current.misfit < best.misfit else best
        if abs(current.misfit - before.misfit) <= 0.05 * before.misfit:
            break
    return polish(best, steps=6 * effort, gain=0.03 / effort**2)


def relocate(trial: Trial) -> Trial:
    """Move the poles to the zeros of the σ for which σ·values fits best, as in vector fitting.

    σ has the present poles and unit norm on the samples, which is the choice of RKFIT. On exact
    rational data one step is enough.
    """
    problem = trial.problem
    plain = trial.terms == 1 and problem.ungauged is problem
    space = trial if plain else replace(trial, problem=problem.ungauged, terms=1)
    q = problem.unstack(space.factors[0])
    unweighted = replace(trial, weights=None)
    # Directions that only the ridge holds up vanish on the samples, and must not win.
    blocks = [
        trial.unexplained(unweighted.rows(column[:, None] * q)) for column in problem.sketch.T
    ]
    blocks.append(space.factors[0][-q.shape[1] :] * peak(problem.sketch))
    triangle = triangle_of(np.vstack(blocks))
    sigma = space.combination(np.linalg.svd(triangle)[2][-1:].conj().T)
    nodes, residues = problem.expand(trial.poles, sigma)
    nodes, group = np.unique(nodes, return_inverse=True)
    merged = np.zeros(len(nodes), complex)
    np.add.at(merged, group, residues[:, 0])
    try:
        zeros = sum_zeros(nodes, merged, sigma[-1].astype(complex))
    except UndecidedError:
        return trial
    if problem.real:
        partners = conjugate_partners(zeros)
        zeros = ((zeros + zeros[partners].conj()) / 2)[partners >= np.arange(len(zeros))]
    lost = trial.order - len(zeros) - int(problem.paired(zeros).sum())
    return moved(trial, np.append(zeros, -FARTHEST / (1.0 + np.arange(lost))))


def polish(trial: Trial, *, steps: int, gain: float) -> Trial:
    """Levenberg–Marquardt on the poles, with the residues projected out (Kaufman's Jacobian).

    It ends after `steps`, or when a step lowers the misfit by less than the share `gain`.
    """
    damping = 1e-4
    for _ in range(steps if len(trial.poles) else 0):
        jacobian, residual = _linearize(trial)
        # The distance to the nearest sample is how far a pole can move before its term changes.
        reach = np.abs(trial.problem.points[:, None] - trial.poles).min(axis=0)
        free = trial.problem.paired(trial.poles) | (not trial.problem.real)
        reach = np.append(reach, reach[free])
        left, sigma, right = np.linalg.svd(jacobian * reach, full_matrices=False)
        pull = left.T @ residual
        if np.linalg.norm(pull) ** 2 <= gain * trial.misfit**2 / 10:
            break
        for _ in range(8):
            filtered = sigma * pull / (sigma**2 + damping * trial.misfit**2 + TINY)
            candidate = _stepped(trial, reach * (right.T @ filtered), free)
            if candidate.misfit < trial.misfit:
                damping /= 10
                break
            damping = max(10 * damping, 1e-2)
        else:
            break
        before, trial = trial, candidate
        if trial.misfit > (1 - gain) * before.misfit and damping < 1:
            break
    return trial


def level(trial: Trial, tol: float, *, rounds: int = 20) -> Trial:
    """Lawson's reweighting towards the least largest error. It ends once that is within `tol`."""
    best = trial
    shares = np.ones(len(trial.errors))
    for _ in range(rounds):
        # The weighted mean square is a lower bound on what these poles can reach.
        bound = np.sqrt(shares @ trial.errors**2 / shares.sum())
        if best.error <= tol or bound > 1.3 * tol:
            break
        shares = shares * trial.errors
        shares = np.maximum(shares / shares.mean(), 1e-4)
        trial = polish(replace(trial, weights=np.sqrt(shares)), steps=1, gain=0.001)
        best = trial if trial.error < best.error else best
    return best


def _linearize(trial: Trial) -> tuple[Array, Array]:
    """The real Jacobian for (real parts, imaginary parts) and the residual, both compressed."""
    problem, count = trial.problem, len(trial.poles)
    slopes = trial.unexplained(trial.rows(problem.fractions(trial.poles, 2)))
    size = slopes.shape[1]
    triangle = triangle_of(np.hstack([slopes, trial.residual]))[:size]
    residual = triangle[:, size:].T.ravel()
    coefficients = trial.coefficients(problem.sketch)[:size].T[:, None, :]
    first, second = triangle[:, :count], triangle[:, count:size]
    along = first * coefficients[..., :count]
    if not problem.real:
        along = along.reshape(-1, count)
        jacobian = np.block([[along.real, -along.imag], [along.imag, along.real]])
        return jacobian, np.append(residual.real, residual.imag)
    pairs = problem.paired(trial.poles)
    along[..., pairs] += second * coefficients[..., count:]
    across = second * coefficients[..., :count][..., pairs]
    across -= first[:, pairs] * coefficients[..., count:]
    return np.concatenate([along, across], axis=2).reshape(-1, size), residual


def _stepped(trial: Trial, step: Array, free: Array) -> Trial:
    real, imag = trial.poles.real + step[: len(free)], trial.poles.imag.copy()
    imag[free] += step[len(free) :]
    if trial.problem.stable:
        real = np.minimum(real, trial.poles.real / 10)
    return moved(trial, real + 1j * imag)
