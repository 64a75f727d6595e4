"""The synthetic responses that the speed benchmarks fit and evaluate."""

import numpy as np

from poleproof.fast import PoleResidue
from poleproof.fast.numerics.arrays import Array, peak

TOP = 2 * np.pi * 1e10


def band(count: int) -> Array:
    """Evenly spaced points from 100 MHz to 10 GHz."""
    return 1j * TOP * np.linspace(0.01, 1, count)


def resonances(count: int, ports: int = 0, *, real: bool = True, seed: int = 0) -> PoleResidue:
    """`count` poles at random in the band, with Q from 30 to 300 at its top and a peak of 0.9.

    A real model has half of them at negative frequencies. Each residue of a multiport is
    symmetric and of rank one, as that of a mode is.
    """
    random = np.random.default_rng(seed)
    modes = count // 2 if real else count
    damping = 10 ** random.uniform(-1, 0, modes) / 60
    poles = TOP * (1j * random.uniform(0.02, 0.98, modes) - damping)
    shapes = random.standard_normal((modes, ports or 1, 2)) @ [1, 1j]
    residues = TOP * damping[:, None, None] * shapes[:, :, None] * shapes[:, None, :]
    if not ports:
        residues = residues.ravel()
    if real:
        poles, residues = (
            np.append(poles, poles.conj()),
            np.concatenate([residues, residues.conj()]),
        )
    return PoleResidue(poles, 0.9 * residues / peak(PoleResidue(poles, residues)(band(500))))
