"""Yue, Feng and Benner's interpolation of models: the theory and the three examples.

Run it as ``python -m poleproof.reproductions.pole_matching``.
"""

from pathlib import Path
from typing import Any

from sympy import Rational, diag

from poleproof import reference

from ..record import (
    Outcome,
    Part,
    Reproduction,
    assemble,
    earns,
    joined,
    printed,
)
from . import fom_claims, footbridge_claims, theorems, thruster_claims


def rebuild(data: Path | None = None) -> Reproduction:
    """Compute every claim, table and figure. `data` is the folder of the real microthruster."""
    paper = printed("pole-matching")
    whole = joined(
        Part(_remark_2(paper["remark_2"]), [], []),
        theorems.rebuild(paper["fom"]),
        thruster_claims.rebuild(paper["microthruster"], data),
        fom_claims.rebuild(paper["fom"]),
        footbridge_claims.rebuild(paper["footbridge"]),
    )
    return assemble("pole-matching", *whole, with_data=data is not None)


def _remark_2(remark: dict[str, Any]) -> dict[str, Outcome]:
    def model(B: list[Any], C: list[Any]) -> reference.Rational:
        return reference.state_space(diag(-3, -2, -1).tolist(), [[x] for x in B], [C])

    def residues(found: reference.Rational) -> list[float]:
        return [float(x.real) for x in found.to_pole_residue().residues]

    def text(numbers: list[float]) -> str:
        return ", ".join(f"{x:g}" for x in numbers)

    ends = [model(B, C) for B, C in zip(remark["B"], remark["C"], strict=True)]
    B, C = ([Rational(a + b, 2) for a, b in zip(*remark[x], strict=True)] for x in "BC")
    plain = residues(model(B, C))
    matched = residues(reference.interpolate_poles([0, 1], ends, matching="nearest")(0.5))
    given = [residues(x) for x in ends]
    misprinted = residues(model(remark["B"][0], remark["C"][1]))
    return {
        "remark-2": earns(
            "reproduced",
            (plain, [*given, matched]) == (remark["wrong"], [remark["residues"]] * 3),
            f"{text(given[0])} turn into {text(plain)}. Pole matching gives {text(matched)}.",
        ),
        "remark-2-index": earns(
            "erratum",
            misprinted != remark["residues"] == given[1],
            f"the residues are {text(misprinted)} with B⁽¹⁾, and {text(given[1])} with B⁽²⁾",
        ),
    }
