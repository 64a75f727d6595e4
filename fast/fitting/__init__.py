"""`fit` with its options, on top of the estimator (spec/fitting.md and spec/passivity.md).

Start with `fit`. It checks its `options`, takes out a `delay`, asks the estimator, makes the
`open_ports` exact, and writes the `report` that becomes its `result`.

`enforcement` makes a model passive, and `passive_fit` does so at the end of a fit.
`passive_accuracy` says how close it must stay, and `passive_data` whether the samples are passive.
`passive_poles` adds poles. `passive_residues` poses the convex problem for given poles, which
`passive_cuts` solves for few ports and `passive_splitting` for many.
"""
