"""Ways to move the poles of a trial to better places (spec/fitting.md).

`relocate` jumps far, but its fixed point is not the least-squares optimum. `polish` descends to
that optimum from nearby. `level` trades the optimum for a smaller largest error.
"""

from dataclasses import replace

import numpy as np

from poleproof.errors import UndecidedError

from ..numerics.arrays import EPS, TINY, Array, peak
from ..numerics.lapack import adjoint, solve_definite, upper_factor
from ..numerics.roots import conjugate_partners, sum_zeros
from .least_squares import ResidueFit

FARTHEST = 1e8
"""No pole lies farther out than this many times the band's top: its term would be constant."""
LEAST_DAMPING = 1e-4
COARSE = 1e-5
"""Above this relative misfit, a step may lose half the digits to gain speed."""


def moved(
    trial: ResidueFit, poles: Array, terms: int | None = None, misfit: float | None = None
) -> ResidueFit:
    """A trial on `poles`, brought within bounds, off the samples and, if wanted, to the left.

    `misfit` is the error expected at a sample, by default that of `trial`.
    """
    problem = trial.problem
    poles = poles / np.maximum(1, np.abs(poles) / FARTHEST) + 0j
    real, imag = poles.real, poles.imag  # views
    if problem.real:
        np.abs(imag, out=imag)
    if problem.stable:
        np.copysign(real, -1, out=real)
    clearance = np.abs(poles[:, None] - problem.upper).min(axis=1)
    rounding = 2 * EPS * np.maximum(np.abs(poles), problem.innermost)
    if problem.stable:
        # Less damping than this changes the fit by under a hundredth of its misfit.
        misfit = trial.misfit / problem.sketch.size**0.5 if misfit is None else misfit
        unseen = 0.01 * min(1.0, misfit) * clearance
        np.minimum(real, -np.maximum(rounding, unseen), out=real)
    real -= rounding * (clearance < rounding / 2)
    return ResidueFit(problem, poles, trial.terms if terms is None else terms, trial.weights)


def refine(trial: ResidueFit, *, effort: int = 1) -> ResidueFit:
    """The best trial that relocation and then descent reach from this one."""
    best = current = trial
    for _ in range(3 * effort if len(trial.poles) else 0):
        before, current = current, relocate(current)
        best = current if current.misfit < best.misfit else best
        if abs(current.misfit - before.misfit) <= 0.05 * before.misfit:
            break
    return polish(best, steps=6 * effort, gain=0.03 / effort**2)


def relocate(trial: ResidueFit) -> ResidueFit:
    """Move the poles to the zeros of the σ for which σ·values fits best, as in vector fitting.

    σ has the present poles and unit norm on the samples, which is the choice of RKFIT. On exact
    rational data one step is enough.
    """
    problem = trial.problem
    plain = trial.terms == 1 and problem.ungauged is problem
    space = trial if plain else replace(trial, problem=problem.ungauged, terms=1)
    q = problem.unstack(space.factors[0])
    # Directions that only the ridge holds up vanish on the samples, and must not win.
    held = space.factors[0][-q.shape[1] :] * peak(problem.sketch)
    coarse = trial.misfit > COARSE * problem.size
    if coarse:
        # The Gram matrix of the blocks below, without forming them.
        own = trial.factors[0]
        power = np.vecdot(problem.sketch, problem.sketch).real ** 0.5
        whole = problem.stack(power[:, None] * q)
        gram = adjoint(whole) @ whole + adjoint(held) @ held
        for column in problem.sketch.T:
            explained = adjoint(own[: len(whole)]) @ problem.stack(column[:, None] * q)
            gram -= adjoint(explained) @ explained
        direction = np.linalg.eigh(gram)[1][:, :1]
    else:
        rows = ResidueFit(problem, trial.poles, trial.terms).rows
        blocks = [upper_factor(trial.unexplained(rows(x[:, None] * q))) for x in problem.sketch.T]
        direction = adjoint(np.linalg.svd(upper_factor(np.vstack([*blocks, held])))[2][-1:])
    sigma = space.combination(direction)
    if (zeros := _plain_zeros(trial, sigma[:, 0])) is not None:
        return moved(trial, zeros)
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


def polish(trial: ResidueFit, *, steps: int, gain: float) -> ResidueFit:
    """Levenberg–Marquardt on the poles, with the residues projected out (Kaufman's Jacobian).

    It ends after `steps`, or when a step lowers the misfit by less than the share `gain`.
    """
    damping = LEAST_DAMPING
    for _ in range(steps):
        before = trial
        trial, damping = _descended(trial, damping, gain)
        if trial is before or (trial.misfit > (1 - gain) * before.misfit and damping < 1):
            break
    return trial


def level(trial: ResidueFit, tol: float, *, hasty: bool = False) -> ResidueFit:
    """Lawson's reweighting towards the least largest error. It ends once that is within `tol`.

    If `hasty`, it starts with longer strides, and ends as soon as `tol` looks out of reach.
    """
    best, damping = trial, LEAST_DAMPING
    shares = np.ones(len(trial.errors)) if trial.weights is None else trial.weights**2
    for done in range(12 if hasty else 20):
        # The weighted mean square is a lower bound on what these poles can reach.
        bound = (shares @ trial.errors**2 / shares.sum()) ** 0.5
        if best.error <= tol or bound > (2 if hasty and not done else 1.3) * tol:
            break
        if hasty and done > 1 and bound**2 * best.error > (1 + 1.5 / done) * tol**3:
            break
        shares = shares * (trial.errors / trial.error) ** (1.5 if hasty and done < 2 else 1)
        shares = np.maximum(shares * (len(shares) / shares.sum()), 1e-4)
        damping = min(max(damping, LEAST_DAMPING), 1)
        trial, damping = _descended(
            trial.reweighted(np.sqrt(shares)), damping, 0.03 if hasty else 0.001
        )
        best = trial if trial.error < best.error else best
    return best


def _descended(trial: ResidueFit, damping: float, gain: float) -> tuple[ResidueFit, float]:
    """One step of `polish` if any is worth taking, and the damping for the next."""
    problem, count = trial.problem, len(trial.poles)
    if not count:
        return trial, damping
    gram, pull = _normal_equations(trial)
    # The distance to the nearest sample is how far a pole can move before its term changes.
    reach = np.abs(trial.poles[:, None] - problem.points).min(axis=1)
    reach = np.concatenate([reach, reach[problem.paired(trial.poles)]])
    stiffness = (trial.misfit / reach) ** 2
    diagonal = gram.reshape(-1)[:: len(gram) + 1]  # a view
    floor = diagonal * (1 + 8 * EPS) + TINY
    least = gain * trial.misfit**2 / 10
    room = -0.9 * trial.poles.real
    for attempt in range(8):
        diagonal[:] = floor + damping * stiffness
        if (step := solve_definite(gram, pull)) is None:
            floor += 10.0**attempt * 100 * EPS * floor
            continue
        if problem.stable and problem.real and len(held := (step[:count] > room).nonzero()[0]):
            # These poles would cross the axis. They stop short, and the others make up for it.
            forced = pull.copy()
            diagonal[held] *= 1e8
            forced[held] = diagonal[held] * room[held]
            step = step if (bound := solve_definite(gram, forced)) is None else bound
        if (hope := np.vdot(step, pull).real) <= least:
            break
        candidate = _stepped(trial, step)
        if candidate.misfit < trial.misfit:
            return candidate, damping / 10
        least = max(least, EPS * trial.misfit * problem.size)
        # Three times as stiff as the misfit is along this step, which leaves a quarter of it.
        damping = max(4 * damping, 3 * hope / (np.vdot(step, stiffness * step).real + TINY))
    return trial, damping


def _plain_zeros(trial: ResidueFit, sigma: Array) -> Array | None:
    """The zeros of σ as those of one matrix. None if its rounding would show in the misfit."""
    problem, poles, count = trial.problem, trial.poles, len(trial.poles)
    pairs = problem.paired(poles).nonzero()[0]
    inputs = np.zeros(trial.order)
    inputs[:count] = 1
    if problem.real:
        matrix = np.diag(np.concatenate([poles.real, poles.real[pairs]]))
        second = np.arange(count, trial.order)
        matrix[pairs, second], matrix[second, pairs] = poles.imag[pairs], -poles.imag[pairs]
        inputs[pairs] = 2
    else:
        matrix = np.diag(poles)
    reach = peak(sigma[:-1])
    if not reach < 1e6 * abs(sigma[-1]):
        return None
    zeros = np.linalg.eigvals(matrix - inputs[:, None] * (sigma[:-1] / sigma[-1])).astype(complex)
    rounding = EPS * (reach / abs(sigma[-1]) + peak(poles))
    if (
        rounding
        > 1e-3
        * min(COARSE, trial.misfit / problem.size)
        * np.abs(zeros[:, None] - problem.points).min()
    ):
        return None
    return zeros[zeros.imag >= 0] if problem.real else zeros


def _normal_equations(trial: ResidueFit) -> tuple[Array, Array]:
    """JᴴJ and Jᴴ residual for the poles. A real fit has real parts, then imaginary parts.

    In every entry, a column of J is one or two of the same slopes times a coefficient. So the
    sum over the entries is taken of the coefficients alone.
    """
    problem, count, order = trial.problem, len(trial.poles), trial.order
    slopes = trial.unexplained(trial.rows(problem.fractions(trial.poles, 2)))
    gram, pull = adjoint(slopes) @ slopes, adjoint(slopes) @ trial.residual
    own = trial.combination(trial.projection[0])[:order]
    if count == order:
        return gram * (own.conj() @ own.T), np.vecdot(own, pull)
    pairs = problem.paired(trial.poles).nonzero()[0]
    partner = np.arange(order)
    partner[pairs], partner[count:] = partner[count:].copy(), pairs
    other = np.zeros(own.shape)
    other[pairs], other[count:] = own[count:], -own[count:]
    own[count:] = own[pairs]
    swapped = gram[partner]
    cross = swapped * (other @ own.T)
    gram = gram * (own @ own.T) + swapped[:, partner] * (other @ other.T) + cross + cross.T
    return np.ascontiguousarray(gram), np.vecdot(own, pull) + np.vecdot(other, pull[partner])


def _stepped(trial: ResidueFit, step: Array) -> ResidueFit:
    count = len(trial.poles)
    poles = trial.poles + step[:count]
    poles.imag[trial.problem.paired(trial.poles)] += step[count:].real
    if trial.problem.stable:
        np.minimum(poles.real, trial.poles.real / 10, out=poles.real)
    return moved(trial, poles)
