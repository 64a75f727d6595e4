"""Foster's partial fractions with poles chosen in advance (spec/foster.md)."""

from typing import Any

from mpmath import mp

from poleproof.errors import InputError

from .hurwitz import real
from .reactances import as_reflectances, least_squares


def fit_foster_residues(omega: Any, reactance: Any, poles: Any) -> list[Any]:
    """The k of (1) by least squares in the reactance, exactly. A pole may be 0 or `inf` (FOS-8).

    Returns
    -------
    list
        A residue for each pole, for rad/s and ohms.

    References
    ----------
    .. [1] Şengül and others, Frequenz 61(7–8), 194–196, 2007. Our copy lacks its DOI.
    .. [2] R. M. Foster, Bell System Technical Journal 3, 1924,
       doi:10.1002/j.1538-7305.1924.tb01358.x.
    """
    chosen = [None if pole == mp.inf else real(pole, "a pole") for pole in poles]
    if not chosen or any(pole is not None and pole < 0 for pole in chosen):
        raise InputError("there must be poles, none of them negative")
    rows, target = [], []
    for w, S in as_reflectances(omega, reactance, 1):
        if w in chosen or S.x == 1:
            raise InputError("a sample lies on a pole")
        rows.append([w if pole is None else w / (pole**2 - w**2) for pole in chosen])
        target.append(((1 + S) / (1 - S)).y)
    return least_squares(rows, target)
