"""A model's poles on the axis and at infinity, which the power balance does not show.

For Y and Z, a term R/(s − jω₀) or sR adds nothing to the Hermitian part if R is Hermitian. It is a
capacitor or an inductor, which is passive if R has no negative eigenvalue. No higher power is
(O. Brune, J. Math. Phys. 10, 1931). So these terms are judged by their residues, and taken out.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from poleproof.errors import InputError

from ..numerics.arrays import EPS, Array, peak
from .model import Model
from .pole_residue import PoleResidue
from .power_balance import ALLOWANCE

ON_AXIS = 1e-12
"""A real part below this share of the pole's size is no more than its rounding error."""


@dataclass(frozen=True, eq=False)
class Split:
    """What is left of a model, and what is wrong with the terms that were taken out."""

    rest: Model
    faults: tuple[str, ...] = ()
    allowance: float = ALLOWANCE
    """It includes the error of the pole-residue form."""


def rounding_of(poles: Array, top: float) -> Array:
    """How far from the axis each pole may be by rounding. One at 0 has no size but `top`."""
    return np.asarray(np.maximum(ON_AXIS * np.abs(poles), 4 * EPS * top))


def without_lossless_terms(model: Model, parameter: str) -> Split:
    """For S, only terms that are 0 but for rounding are taken out: modes that no port reaches."""
    is_immittance = parameter != "s"
    if not _on_axis(model.poles, model).any() and not (is_immittance and model._growth()):
        return Split(model)
    form = None
    with suppress(InputError):
        form = model.to_pole_residue()._merged()
    if form is None:
        fault = "its terms on the axis or at infinity cannot be told apart from the others"
        return Split(model, (fault,) * is_immittance)
    allowance = ALLOWANCE + (0 if isinstance(model, PoleResidue) else 10 * model._distance(form))
    ports, top = (form.shape or (1,))[0], peak(form.poles) or model._norm() or 1.0
    poles, residues = form.poles.copy(), form.residues.reshape(-1, ports, ports).copy()
    polynomial, faults = form.polynomial.reshape(-1, ports, ports).copy(), []

    def rest_of(term: Array, power: int, point: complex, name: str) -> Array:
        """The term is `term` · xᵖᵒʷᵉʳ. At `point`, x is about as large as the point itself."""
        level = allowance * max(peak(term), peak(form(point)) / abs(point) ** power)
        if peak(term) <= level:
            return np.zeros_like(term)
        if not is_immittance:
            return term
        if abs(power) > 1:
            faults.append(f"{name} is of order {abs(power)}")
            return term
        hermitian = (term + term.conj().T) / 2
        if np.linalg.eigvalsh(hermitian)[0] < -level:
            faults.append(f"{name} has a negative residue")
        return np.asarray((term - hermitian) * (peak(term - hermitian) > level))

    lossless = _on_axis(poles, model)
    for k in np.flatnonzero(lossless).tolist():
        poles[k] = 1j * poles[k].imag
        reach = abs(poles[k]) or np.abs(poles[~lossless | (poles.imag != 0)]).min(initial=top)
        name = f"the pole on the axis at {abs(poles[k]):.6g} rad/s"
        residues[k] = rest_of(residues[k], -form.powers[k], poles[k] + reach, name)
    for k in range(len(polynomial) * is_immittance):
        polynomial[k] = rest_of(polynomial[k], k + 1, top, "the pole at infinity")
    kept = residues.any(axis=(1, 2))
    terms = poles[kept], residues[kept], np.reshape(form.constant, (ports, ports)), polynomial
    rest = PoleResidue(*terms, powers=form.powers[kept])
    return Split(rest, tuple(dict.fromkeys(faults)), allowance)


def _on_axis(poles: Array, model: Model) -> Array:
    """Rounding splits a repeated pole on the axis along it or across it, which is unstable."""
    return np.asarray(np.abs(poles.real) <= rounding_of(poles, model._norm()))
