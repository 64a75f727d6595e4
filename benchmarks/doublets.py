"""Both doublet rules on 200 random noisy responses: python benchmarks/doublets.py [SEED]

Each is a real system with 2 to 5 broad resonances, sampled at 41 even steps of the band, with
white noise of 1e-8 to 1e-5 of its peak. Every second one has one more resonance, whose width at
half power is 5e-4 to 2e-3 of the band.
"""

import sys

import numpy as np
from tqdm import trange

from poleproof.fast import PoleResidue, interpolate, remove_doublets
from poleproof.fast.numerics.arrays import Array, peak

COUNT = 200
S, DENSE = (1j * np.linspace(0.01, 1, count) for count in (41, 20_001))


def response(random: np.random.Generator, sharp: bool) -> PoleResidue:
    damping = 10 ** random.uniform(-1.7, -0.7, random.integers(2, 6))
    damping = np.append(damping, [2.5e-4 * 4 ** random.uniform()] * sharp)
    poles = -damping + 1j * random.uniform(0.05, 0.95, len(damping))
    heights = random.uniform(0.3, 1, len(poles)) * np.exp(2j * np.pi * random.random(len(poles)))
    residues = damping * heights
    both = (np.append(x, x.conj()) for x in (poles, residues))
    return PoleResidue(next(both), next(both), random.uniform(-0.5, 0.5))


def is_lost(true: Array, found: Array) -> bool:
    """Whether a pole on the sampled side has no partner within half its distance from the axis."""
    upper = true[true.imag > 0]
    gaps = np.abs(upper[:, None] - found).min(axis=1, initial=np.inf)
    return bool(np.any(gaps > np.abs(upper.real) / 2))


def main(seed: int) -> None:
    random, rows = np.random.default_rng(seed), []
    for k in trange(COUNT, disable=None, leave=False):
        truth = response(random, sharp=bool(k % 2))
        noise = random.standard_normal((len(S), 2)) @ [1, 1j] / 2**0.5
        values = truth(S) + 10 ** random.uniform(-8, -5) * peak(truth(S)) * noise
        raw = peak(interpolate(S, values)(DENSE) - truth(DENSE))
        models = [remove_doublets(S, values, threshold=x).model for x in (None, 1.0)]
        rows.append(
            [
                (
                    len(x.poles) == len(truth.poles),
                    is_lost(truth.poles, x.poles),
                    peak(x(DENSE) - truth(DENSE)),
                    raw,
                )
                for x in models
            ]
        )
    print("| rule | true order | a true pole lost | median error over the raw interpolant's |")
    print("|---|--:|--:|--:|")
    for name, part in zip(
        ("automatic", "published, ε = 1"), np.transpose(rows, (1, 2, 0)), strict=True
    ):
        right, lost, error, raws = part
        ratio = np.median(error) / np.median(raws)
        print(f"| {name} | {right.sum():g} | {lost.sum():g} | {ratio:.2f} |")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 0)
