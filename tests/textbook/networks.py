"""Models in the pole-residue form: their states, their response in time, and their passivity."""

import numpy as np
from scipy.linalg import eigvals

UNPROMISED = ["refusal", "realize/order"]


def terms(model):
    if model["form"] != "pole_residue" or np.size(model.get("polynomial", ())):
        raise NotImplementedError("only proper models in the pole-residue form")
    poles, residues = model["poles"] + 0j, model["residues"] + 0j
    if not len(poles) or not poles.all() or model.keys() & {"powers", "delay"}:
        raise NotImplementedError("only simple poles off the origin")
    residues = residues.reshape(len(poles), *(residues.shape[1:] or (1, 1)))
    return poles, residues, model.get("constant", 0) * np.ones(residues.shape[1:])


def states(poles, residues):
    """One state for each pole and input."""
    one = np.eye(residues.shape[2])
    return np.kron(np.diag(poles), one), np.vstack([one] * len(poles)), np.hstack(residues)


def realize(model, probes):
    poles, residues, D = terms(model)
    A, B, C = states(poles, residues)
    values = [C @ np.linalg.solve(s * np.eye(len(A)) - A, B) + D for s in probes]
    return {"values": np.array(values), "order": len(A)}


def time_response(model, times):
    poles, residues, D = terms(model)
    growth, after = np.outer(np.maximum(times, 0), poles), (times >= 0)[:, None, None]
    impulse = np.tensordot(np.exp(growth), residues, 1)
    step = np.tensordot(np.expm1(growth) / poles, residues, 1) + D
    return {"impulse": impulse * after, "step": step * after}


def passivity(model, band, parameter):
    """The margin changes its sign only at imaginary eigenvalues of the Hamiltonian pencil."""
    poles, residues, D = terms(model)
    if not poles.real.all() or D.shape[0] != D.shape[1] or not np.isfinite(band).all():
        raise NotImplementedError("only square, lossy models over a finite band")
    if np.any(poles.real > 0):
        return {"passive": False}
    unit = np.abs(poles).max()
    size = 1 if parameter == "s" else np.abs(residues.T / poles.real).max()
    A, B, C = states(poles / unit, residues / unit / size)
    crossings = unit * singular_points(A, B, C, D / size, parameter).imag
    edges = np.unique(np.clip([*band, *crossings], *band))
    omega = np.append(edges, (edges[1:] + edges[:-1]) / 2)
    values = np.tensordot(1 / (1j * omega[:, None] - poles), residues, 1) + D
    if parameter == "s":
        margins = 1 - np.linalg.norm(values, 2, axis=(1, 2))
    else:
        margins = np.linalg.eigvalsh(values + values.conj().mT)[:, 0] / size
    return {"passive": bool(margins.min() >= -1e-12)}


def singular_points(A, B, C, D, parameter):
    """The zeros of I − H*H for S, and of H + H* otherwise, where H* is H(−s̄)ᴴ."""
    Ah, Bh, Ch, Dh, none = A.conj().T, B.conj().T, C.conj().T, D.conj().T, np.zeros(A.shape)
    if parameter == "s":
        pencil = [[A, none, B], [-Ch @ C, -Ah, -Ch @ D], [Dh @ C, Bh, Dh @ D - np.eye(len(D))]]
    else:
        pencil = [[A, none, B], [none, -Ah, -Ch], [C, Bh, D + Dh]]
    found = eigvals(np.block(pencil), np.diag([1] * (2 * len(A)) + [0] * len(D)))
    return found[np.isfinite(found)]


def convert_parameters(values, source, target, impedances, waves, renormalized):
    if (source, target, waves) != ("s", "z", "power"):
        raise NotImplementedError("only from S in power waves to Z")
    one, G = np.eye(len(impedances)), np.diag(impedances)
    root = np.diag(np.sqrt(impedances.real))
    inner = np.linalg.solve(one - values, values @ G + G.conj())
    return {"values": root @ inner @ np.linalg.inv(root)}
