"""Public names of the method."""

from poleproof.reference.belevitch import feldtkeller
from poleproof.reference.foster import fit_foster
from poleproof.reference.foster_gradient import fit_even_polynomial, foster_start, iterate_foster
from poleproof.reference.foster_residues import foster_residues
from poleproof.reference.hurwitz import hurwitz_factor, is_hurwitz
from poleproof.reference.ladders import ladder
from poleproof.reference.reactances import reflectance
from poleproof.reference.synthesis import ladder_polynomial, ladder_two_port, synthesize_ladder

__all__ = [
    "feldtkeller",
    "fit_even_polynomial",
    "fit_foster",
    "foster_residues",
    "foster_start",
    "hurwitz_factor",
    "is_hurwitz",
    "iterate_foster",
    "ladder",
    "ladder_polynomial",
    "ladder_two_port",
    "reflectance",
    "synthesize_ladder",
]
