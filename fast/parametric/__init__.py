"""Models between the parameter values at which they are given (spec/parametric.md).

Start with `family`. It turns each model into `terms`, finds an `assignment` between neighbours
(`matching`), and interpolates `pole_curves` or `pole_surfaces` over the parameter `space`.
Published: `realization`, `criteria` and `loewner_family`. Ours: `tracking` and `sections`.
"""
