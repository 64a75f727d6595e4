"""Foster's partial fractions with poles chosen in advance (spec/foster.md)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError

from ..numerics.arrays import Array, binary_unit, frozen
from .gradient import solved
from .immittance import Immittance
from .ladders import MAX_ELEMENTS, Ladder, in_form
from .reactances import as_reactances, as_reals, reflectance


@dataclass(frozen=True, eq=False)
class FosterResidues:
    """The residues that best suit the chosen poles.

    Attributes
    ----------
    residues : array
        The k of each pole, in the order given.
    ladder : Ladder or None
        A chain of tanks. None if a residue is negative, so that no circuit has this reactance.
    error : float
        The sum of the squared errors in reflectance.
    """

    residues: Array
    ladder: Ladder | None
    error: float


def fit_foster_residues(
    omega: ArrayLike, reactance: ArrayLike, poles: ArrayLike, *, resistance: float = 1.0
) -> FosterResidues:
    """Solve X(ω) = Σ k ω / (pole² − ω²) for the k, by least squares in the reactance.

    `poles` are in rad/s. The term of a pole at `inf` is k ω.

    Parameters
    ----------
    omega, reactance : (points,) arrays
        In rad/s and ohms.
    poles : (k,) array
    resistance : float
        To which the reflectance refers, in ohms.

    Returns
    -------
    FosterResidues
        A residue for each pole, and a ladder if none is negative.

    Notes
    -----
    Foster's partial fractions [1]_ with fixed poles, which is (1) of [2]_.

    References
    ----------
    .. [1] R. M. Foster, Bell System Technical Journal 3, 1924,
       doi:10.1002/j.1538-7305.1924.tb01358.x.
    .. [2] Şengül and others, Frequenz 61(7–8), 194–196, 2007. Our copy lacks its DOI.

    Examples
    --------
    >>> fit_foster_residues([1, 2], [1, 5], [0, np.inf]).ladder  # X = 3ω − 2/ω
    <Ladder: series L 3, series C 0.5, short>
    """
    samples = as_reactances(omega, reactance, resistance)
    chosen = as_reals(poles, "poles", allow_infinite=True)
    if not 0 < len(chosen) <= MAX_ELEMENTS // 2:
        raise InputError(f"there must be 1 to {MAX_ELEMENTS // 2} poles, not {len(chosen)}")
    if (chosen < 0).any() or len(np.unique(chosen)) < len(chosen):
        raise InputError("the poles must be distinct frequencies, none of them negative")
    if np.isin(samples.omega, chosen).any() or np.isinf(samples.reactance).any():
        raise InputError("a sample lies on a pole: leave it out")
    unit, far = binary_unit(samples.omega), np.isinf(chosen)
    points, places = samples.omega[:, None] / unit, np.where(far, 9.0, chosen / unit)
    matrix = points / np.where(far, 1.0, (places - points) * (places + points))
    scaled = solved(matrix, samples.reactance, "the residues")
    error = np.abs(reflectance(matrix @ scaled, resistance) - samples.reflectance) ** 2
    residues = np.where(far, scaled / unit, scaled * unit)
    ladder = None
    if (residues >= 0).all():
        used = ~far & (residues > 0)
        terms = Immittance.of(residues[far].sum(), chosen[used] ** 2, residues[used])
        ladder = in_form(terms, "foster1")
    return FosterResidues(frozen(residues), ladder, float(error.sum()))
