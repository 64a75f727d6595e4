"""Public names of the method."""

from poleproof.fast.belevitch import Belevitch, feldtkeller
from poleproof.fast.foster import FosterFit, fit_foster
from poleproof.fast.foster_gradient import (
    FosterIteration,
    fit_even_polynomial,
    foster_start,
    iterate_foster,
)
from poleproof.fast.foster_residues import FosterResidues, fit_foster_residues
from poleproof.fast.hurwitz import hurwitz_factor
from poleproof.fast.ladders import Element, Ladder
from poleproof.fast.netlist import ladder_netlist
from poleproof.fast.reactances import reflectance
from poleproof.fast.synthesis import ladder_polynomial, ladder_two_port, synthesize_ladder

__all__ = [
    "Belevitch",
    "Element",
    "FosterFit",
    "FosterIteration",
    "FosterResidues",
    "Ladder",
    "feldtkeller",
    "fit_even_polynomial",
    "fit_foster",
    "fit_foster_residues",
    "foster_start",
    "hurwitz_factor",
    "iterate_foster",
    "ladder_netlist",
    "ladder_polynomial",
    "ladder_two_port",
    "reflectance",
    "synthesize_ladder",
]
