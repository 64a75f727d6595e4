"""The closest passive model with given poles, by cutting planes (spec/passivity.md).

Where a model gains power, the direction v in which it does gives a linear condition that every
passive model meets: Re uᴴSv ≤ 1 with u along Sv, or Re vᴴHv ≥ 0. The least squares are solved
under all such conditions so far, until the exact check finds no violation (J. E. Kelley, J. SIAM 8,
1960).
"""

from collections.abc import Sequence
from typing import Any

from mpmath import mp

from poleproof.errors import InputError, UndecidedError

from ..models.model import Rational
from ..models.passivity import active_intervals
from ..models.pole_residue import pole_residue
from ..numerics.kernels import Matrix
from ..numerics.precision import Number, exact, rounded, working_digits
from ..numerics.samples import as_rows, unflatten

ROUNDS = 200
RIDGE = 1e-10
"""Of each basis function's squared length at the samples. It bounds terms that cancel there."""


def closest_passive(
    poles: Sequence[Any], s: Any, values: Any, *, parameter: str = "s", margin: float = 1e-4
) -> Rational:
    """The real model with these stable poles and a constant that fits best and is passive (PAS-10).

    Each cut leaves `margin`, as a share of 1 for S and of the largest value for Y and Z, so that
    finitely many are enough. The coefficients are numbers of 53 bits.

    Returns
    -------
    Rational
        An exact function of s in rad/s. Its values and roots are mpmath numbers.
    """
    rows, shape = as_rows(values, len(s))
    ports = (shape or (1,))[0]
    if len(rows[0]) != ports**2 or any(exact(pole).x >= 0 for pole in poles):
        raise InputError("a passive model needs square values and stable poles")
    with working_digits(50):
        upper = [rounded(exact(pole)) for pole in poles if exact(pole).y >= 0]
        data = Matrix.of(rows)
        basis = Matrix.of(_basis(upper, rounded(exact(point))) for point in s)
        gram = (basis.H @ basis).real.tolist()
        for k, row in enumerate(gram):
            row[k] *= 1 + mp.mpf(RIDGE)
        inverse = Matrix.of(gram).solve(Matrix.of(mp.eye(len(gram)).tolist()))
        free = solution = inverse @ (basis.H @ data).real
        slack = margin * (1 if parameter == "s" else max(abs(rounded(x)) for y in rows for x in y))
        cuts: list[Matrix] = []
        for _ in range(ROUNDS):
            model = _model(upper, solution, shape)
            if not (intervals := active_intervals(model, parameter=parameter)):
                return model
            for low, high in (x for x in intervals if x[1] > 0):
                tried = [_cut(upper, solution, x, parameter) for x in _within(low, high, upper)]
                cuts.append(max(tried, key=lambda cut: _product(cut, solution)))
            solution, cuts = _closest(free, inverse, cuts, (parameter == "s") - slack)
    raise UndecidedError(f"{ROUNDS} rounds of cuts did not make the model passive")


def _basis(upper: list[Number], point: Number) -> list[Number]:
    """Functions with real coefficients: one for a real pole, two for a pair, and the constant."""
    row: list[Number] = []
    for pole in upper:
        a, b = (0 if mp.isinf(point) else 1 / (point - x) for x in (pole, pole.conjugate()))
        row += [a + b, 1j * (a - b)] if pole.imag else [a]
    return [*map(mp.mpc, row), mp.mpc(1)]


def _model(upper: list[Number], solution: Matrix, shape: tuple[int, ...]) -> Rational:
    rows = iter([[float(x.real) for x in row] for row in solution.tolist()])
    poles: list[Number] = []
    residues: list[list[Number]] = []
    for pole in upper:
        first = next(rows)
        if pole.imag:
            pair = list(map(complex, first, next(rows)))
            poles += [pole, pole.conjugate()]
            residues += [pair, [x.conjugate() for x in pair]]
        else:
            poles, residues = [*poles, pole], [*residues, first]
    shaped = [unflatten(row, shape) for row in (*residues, next(rows))]
    return pole_residue(poles, shaped[:-1], shaped[-1])


def _within(low: Number, high: Number, upper: list[Number]) -> list[Number]:
    """Frequencies of an interval, among which one is nearly the worst."""
    low = max(low, 0)
    end = high if mp.isfinite(high) else 4 * max([low, *map(abs, upper)])
    own = [pole.imag for pole in upper if low < pole.imag < high]
    return [*mp.linspace(low, end, 12), *own, high]


def _cut(upper: list[Number], solution: Matrix, omega: Number, parameter: str) -> Matrix:
    """The coefficients of Re uᴴSv, or of −Re vᴴHv, in the solution's own layout."""
    row = _basis(upper, mp.mpc(0, omega) if mp.isfinite(omega) else mp.inf)
    flat = (Matrix.of([row]) @ solution).tolist()[0]
    ports = int(mp.sqrt(len(flat)))
    H = mp.matrix([flat[k * ports : (k + 1) * ports] for k in range(ports)])
    v = mp.eighe(-H.H * H if parameter == "s" else H + H.H)[1][:, 0]
    u = H * v / mp.norm(H * v) if parameter == "s" else -v
    return (
        Matrix.of([[x] for x in row]) @ Matrix.of([[a.conjugate() * b for a in u for b in v]])
    ).real


def _product(first: Matrix, second: Matrix) -> Number:
    return mp.fsum((first.H @ second).diagonal()).real


def _closest(
    free: Matrix, inverse: Matrix, cuts: list[Matrix], bound: Number
) -> tuple[Matrix, list[Matrix]]:
    """The solution under the cuts, and those of them that hold it.

    It is `free` less Σ λₖ `inverse` cutₖ, for the λ ≥ 0 that minimize λᵀMλ/2 − λᵀe. Here M has the
    products of the cuts through `inverse`, and e is by how much `free` violates each. They are
    found by the active sets of Lawson and Hanson, Solving Least Squares Problems, 1974, chapter 23.
    """
    moves = [inverse @ cut for cut in cuts]
    M = [[_product(cut, move) for move in moves] for cut in cuts]
    excess = [_product(cut, free) - bound for cut in cuts]
    for k, row in enumerate(M):  # two cuts may be parallel
        row[k] *= 1 + mp.mpf(10) ** -30
    held: dict[int, Number] = {}
    while True:
        left = [
            e - mp.fsum(row[j] * x for j, x in held.items())
            for e, row in zip(excess, M, strict=True)
        ]
        if max(left) <= max(map(abs, excess)) * mp.mpf(10) ** -15:
            break
        held[left.index(max(left))] = mp.mpf(0)
        while True:
            system = Matrix.of([[M[i][j] for j in held] for i in held])
            solved = system.solve(Matrix.of([[excess[i]] for i in held])).tolist()
            aims = {k: x.real for k, (x,) in zip(held, solved, strict=True)}
            shares = {k: x / (x - aims[k]) for k, x in held.items() if aims[k] < 0}
            if not shares:
                held = aims
                break
            first = min(shares, key=shares.__getitem__)
            held = {k: x + shares[first] * (aims[k] - x) for k, x in held.items() if k != first}
    for k, x in held.items():
        free -= moves[k] * x
    return free, [cuts[k] for k in held]
