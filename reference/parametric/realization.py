"""The pole-residue realization, from residues rather than eigenvectors (spec/parametric.md)."""

from mpmath import mp

from poleproof.errors import InputError

from ..models.model import Rational
from ..numerics.precision import working_digits
from .terms import NEGLIGIBLE, Row, terms_of, unpaired


def realize_poles(model: Rational, *, form: str = "real") -> tuple[list[Row], list[Row]]:
    """The compact storage: rows (a, b, C₁, C₂) of the pairs, and rows (λ, C) of the other poles.

    See PAR-1 to PAR-3.

    The complex form has no pairs, and rows (λ, Cᴵᴵ, Bᴵᴵ). Its residues must be of rank one.

    Returns
    -------
    list of lists, list of lists
        The rows of the pairs, and those of the others.

    References
    ----------
    .. [1] Y. Yue, L. Feng and P. Benner, Adv. Model. Simul. Eng. Sci. 6, 2019,
       doi:10.1186/s40323-019-0134-y.
    """
    with working_digits(model.digits + 10):
        (terms,) = terms_of([model])
        if len(terms.tail) > 1:
            raise InputError("the model grows with s, so it has no pole-residue realization")
        if form == "complex":
            inputs = (model.shape or (1, 1))[1]
            return [], [_factors(row, inputs) for row in unpaired(model).singles]
        pairs = [
            [pole.real, pole.imag, *(2 * x.real for x in rest), *(2 * x.imag for x in rest)]
            for pole, *rest in terms.pairs
        ]
        return pairs, terms.singles


def _factors(row: Row, inputs: int) -> Row:
    """(31) and (34), from column f and row g of the residue."""
    matrix = [row[k : k + inputs] for k in range(1, len(row), inputs)]
    line = max(matrix, key=mp.norm)
    f = next(k for k, x in enumerate(line) if abs(x) > NEGLIGIBLE * mp.norm(line))
    column, across = [x[f] for x in matrix], [x / line[f] for x in line]
    rebuilt = [c * b for c in column for b in across]
    if mp.norm([x - y for x, y in zip(rebuilt, row[1:], strict=True)]) > NEGLIGIBLE * mp.norm(
        row[1:]
    ):
        raise InputError("the complex form of (31) needs residues of rank one")
    return [row[0], *column, *across]
