# fmt: off
ROWS = [
    ("distance-along-the-line", "doublets/published.py",
     "return np.abs(along.imag), own", "return np.abs(along.real), own",
     "remove_published"),
    ("threshold-is-ignored", "doublets/published.py",
     "abs(own[k]) > threshold * abs(rest[k])", "abs(own[k]) > abs(rest[k])",
     "remove_published"),
    ("rest-without-its-constant", "doublets/published.py",
     "terms.sum(axis=1) + polynomial(feet)", "terms.sum(axis=1)",
     "remove_published"),
    ("any-gain-is-significant", "estimation/significance.py",
     "CHANCE = 1e-3", "CHANCE = 1e30",
     "remove_automatic"),
]
