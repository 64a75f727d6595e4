"""Models between the parameter values at which they are given (spec/parametric.md).

Start with `fitted_family`, whose `selection` chooses among three `predictors`: the `joint` fit,
interpolated responses, and pole matching. The `sweeps` say what error is allowed, and `member`
makes the model at one value.

Pole matching starts with `family`. It turns each model into `terms`, finds an `assignment` between
neighbours (`matching`), and interpolates `pole_curves` or `pole_surfaces` over the `space`.
Published: `realization`, `criteria` and `loewner_family`. Ours: `tracking` and `sections`.
"""
