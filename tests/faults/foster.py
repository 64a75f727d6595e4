# fmt: off
ROWS = [
    ("s22-without-its-sign", "foster/belevitch.py",
     "-self.mu * starred(self.h)", "-starred(self.h)",
     "feldtkeller"),
    ("lost-conjugate-in-the-gradient", "foster/gradient.py",
     "step * errors / values.conj()", "step * errors / values",
     "foster_gradient"),
    ("faint-resonance-passes-for-rounding", "foster/descent.py",
     "return self.error <= self.rounding", "return self.error <= 1e-9",
     "fit_foster"),
    ("errors-are-not-squared", "foster/fitting.py",
     "float(errors @ errors)", "float(errors.sum())",
     "fit_foster"),
]
