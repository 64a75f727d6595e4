"""Models between the parameter values at which they are given (spec/parametric.md).

Start with `family`, which interpolates matched `terms` over the parameter `space`. Published:
`realization`, `criteria` and `loewner_family`. Ours: `tracking`.
"""
