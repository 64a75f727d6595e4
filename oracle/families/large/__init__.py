"""The families at the sizes of users' work, and on square multiports.

No multiport here is symmetric unless its physics is, so a transposed answer is a wrong one. The
sizes also reach each route that the fast code takes only for large input.
"""

from . import fitting, models, parametric, sampling, stability

DRAWN = (models, fitting, sampling, parametric, stability)
