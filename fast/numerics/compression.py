"""Few mixtures of a multiport's entries, which have the poles of all.

Entries that share their poles pass them on to any weighted sum. So the search for poles can work
on a few sums, at a cost that does not grow with the number of ports.
"""

import numpy as np

from .arrays import Array


def random_mixtures(rows: Array, most: int) -> Array:
    """`rows` itself, or if it has more columns than `most`, that many random sums of them.

    With probability 1, no pole's residues cancel in them. The weights have the variance
    1 / `most`, which keeps the expected norm of each row, and the seed is fixed.
    """
    if rows.shape[1] <= most:
        return rows
    mixed: Array = rows @ np.random.default_rng(0).standard_normal((rows.shape[1], most))
    return mixed / float(most**0.5)


def principal_mixtures(rows: Array, level: float) -> Array:
    """Orthonormal weights, a row for each mixture, that hold `rows` to within `level`.

    They are the leading right singular vectors. What is left out has a norm below a third of
    `level`, which leaves the rest of it to the model.
    """
    _, sigma, right = np.linalg.svd(rows, full_matrices=False)
    kept: Array = right[: max(1, int(np.sum(sigma > level / 3)))]
    return kept
