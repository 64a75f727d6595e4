"""The one estimator: the poles that a response's samples bear out (spec/fitting.md).

The methods import only the names that are listed here.

Start with `estimator`, whose `estimate` lists the stages. `search` finds the best predictor within
the band, under the `error_model` and without `outliers`. `refinement` takes it to the default
`accuracy`, `out_of_band` bounds it elsewhere, `multiplicity` finds repeated poles and those at 0,
and `instability` the poles that a stable model cannot have.

`order_search` has the one rule that compares two models, and takes the `order_steps`. That rule
rests on `significance` and `uncertainty`. A `problem` holds the samples, and `least_squares` the
residues for given poles. The poles come from a `degree_bound` on a `subset`, and move by
`relocation` and `pole_optimization`, with the `jacobian`.

Four modules put other questions to the same search and tests: `noise_floor` with `form_choice` for
doublet removal, `known_poles` for a family's members, `given_residual` for a ladder, and
`explanation` for the verdict on stability.
"""

from .accuracy import OF_PEAK, OF_READING, Accuracy, Unresolved
from .error_model import CREST, local_level
from .estimator import estimate
from .explanation import Explanation, explain
from .given_residual import GivenResidual, as_trial
from .known_poles import from_poles, with_integrators
from .least_squares import ResidueFit
from .noise_floor import Separation, separate
from .order_search import BETWEEN, MAX_POLES, Goal
from .problem import ALIKE, MOST_BLOCKS, Anchor, Form, Problem, posed
from .refinement import GAIN, ROOM, SPARE
from .significance import CHANCE, SLIGHT, WINDOW, is_significant, statistics
from .uncertainty import COVERAGE

__all__ = [
    "ALIKE",
    "BETWEEN",
    "CHANCE",
    "COVERAGE",
    "CREST",
    "GAIN",
    "MAX_POLES",
    "MOST_BLOCKS",
    "OF_PEAK",
    "OF_READING",
    "ROOM",
    "SLIGHT",
    "SPARE",
    "WINDOW",
    "Accuracy",
    "Anchor",
    "Explanation",
    "Form",
    "GivenResidual",
    "Goal",
    "Problem",
    "ResidueFit",
    "Separation",
    "Unresolved",
    "as_trial",
    "estimate",
    "explain",
    "from_poles",
    "is_significant",
    "local_level",
    "posed",
    "separate",
    "statistics",
    "with_integrators",
]
