"""Options that a fit must refuse (FIT-22)."""

import numpy as np

from ...case import Case
from ...encoding import Data
from ..draws import fixed
from .requests import band, request

S = band(8)
LAG = 0.5 / (S + 1)
_ROW: Data = {"values": LAG[:, None, None] * np.ones((1, 2))}
_SQUARE: Data = {"values": LAG[:, None, None] * np.eye(2)}

_RULES: dict[str, dict[str, Data]] = {
    "the tolerance is no positive number": {
        "tol-0": {"tol": 0.0},
        "tol-nan": {"tol": np.nan},
    },
    "a number of poles is no whole number from 0 on": {
        "negative-max-poles": {"max_poles": -1},
        "fractional-max-poles": {"max_poles": 2.5},
        "negative-order": {"order": -1},
    },
    "the residues and the constant would be more unknowns than there are equations": {
        "order-of-8-samples": {"order": 8},
        "real-order-of-8-samples": {"order": 16, "real": True},
    },
    "the weights have no known name or shape": {
        "unknown-weights": {"weights": "inverse"},
        "too-few-weights": {"weights": np.ones(7)},
        "one-weight": {"weights": 2.0},
        "transposed-weights": {**_ROW, "weights": np.ones((2, 1))},
    },
    "the weights are negative or complex, or leave out all samples or an entry": {
        "negative-weight": {"weights": np.append(np.ones(7), -0.5)},
        "complex-weights": {"weights": np.full(8, 1 + 1j)},
        "zero-weights": {"weights": np.zeros(8)},
        "entry-of-weight-0": {**_SQUARE, "weights": np.eye(2)},
    },
    "the model cannot have that value at DC": {
        "dc-of-another-shape": {"dc": [1.0, 2.0]},
        "complex-dc": {"dc": 1j, "real": True},
        "dc-without-its-sample": {"dc": True},
        "dc-beyond-rounding": {"dc": 1e20},
        "active-dc": {"dc": 2.0, "passive": "s"},
    },
    "a delay is negative, or has not the model's shape or symmetry": {
        "negative-delay": {"delay": -1.0},
        "delay-of-another-shape": {"delay": [1.0, 2.0]},
        "one-way-delay": {**_SQUARE, "delay": [[0.0, 1.0], [2.0, 0.0]], "reciprocal": True},
    },
    "a delay is found only from eight or more samples on the imaginary axis": {
        "delay-off-the-axis": {"s": S + 1, "delay": True},
        "delay-of-7-samples": {"s": S[1:], "values": LAG[1:], "delay": True},
    },
    "a reciprocal or passive model is square": {
        "reciprocal-row": {**_ROW, "reciprocal": True},
        "passive-row": {**_ROW, "passive": "s"},
    },
    "passivity is that of S, Y or Z on the imaginary axis, and with a delay that of S": {
        "unknown-parameter": {"passive": "t"},
        "passive-off-the-axis": {"s": S + 1, "passive": "s"},
        "passive-z-with-any-delay": {"passive": "z", "delay": True},
        "passive-y-with-a-delay": {"passive": "y", "delay": 1.0},
    },
}


def hard_cases() -> list[Case]:
    """One for each way to break a rule."""
    return [
        fixed(
            f"fit/refuse-{name}",
            "FIT-22",
            "An option that cannot be met is passed over.",
            **request(S, LAG, {}) | changes | {"truth": {"refusal": rule}},
        )
        for rule, ways in _RULES.items()
        for name, changes in ways.items()
    ]
