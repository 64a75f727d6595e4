"""The pole-residue model that best predicts a response from its samples (spec/fitting.md).

Start with `fit`, then `search` for its stages, and `order_search` for the one rule that compares
two models, and takes the `order_steps`. That rule rests on `significance` and `uncertainty`.

A `problem` holds the samples, and `least_squares` the residues for given poles. The poles come from
a `degree_bound` on a `subset`, and move by `relocation` and `pole_optimization`, with the
`jacobian`. `noise_shape`, `outliers`, `out_of_band` and `delay` each deal with one trait of real
data.
"""
