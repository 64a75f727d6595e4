# fmt: off
ROWS = [
    ("point-with-two-values-is-merged", "numerics/samples.py",
     "if peak(gaps) > AGREEMENT * peak(rows):", "if False:",
     "interpolate fit"),
    ("absolute-agreement-of-repeats", "numerics/samples.py",
     "AGREEMENT * peak(rows)", "AGREEMENT",
     "interpolate"),
    ("loose-tolerance", "loewner/interpolation.py",
     "tol: float = 1e-13", "tol: float = 1e-8",
     "interpolate"),
    ("unattainable-sample-is-ignored", "loewner/interpolation.py",
     "if found is None or found.idle is not None:", "if found is None:",
     "interpolate"),
    ("small-samples-count-as-zero", "loewner/support_points.py",
     "if LOCAL * surroundings.min() < top:", "if False:",
     "interpolate"),
]
