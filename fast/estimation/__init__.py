"""The one estimator: the poles that a response's samples bear out (spec/fitting.md).

Start with `estimator`, whose `estimate` lists the stages. `search` finds the best predictor within
the band, under the `error_model` and without `outliers`. `refinement` takes it to the default
`accuracy`, `out_of_band` bounds it elsewhere, `multiplicity` finds repeated poles and those at 0,
and `instability` the poles that a stable model cannot have. A method that asks what the
samples show, and wants no model, enters by `explanation`.

`order_search` has the one rule that compares two models, and takes the `order_steps`. That rule
rests on `significance` and `uncertainty`. A `problem` holds the samples, and `least_squares` the
residues for given poles. The poles come from a `degree_bound` on a `subset`, and move by
`relocation` and `pole_optimization`, with the `jacobian`.
"""
