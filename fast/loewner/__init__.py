"""Models through the samples, from Loewner matrices (spec/loewner.md and spec/pencils.md).

`interpolation` gives a barycentric model, on the nodes that `support_points` chooses. `pencil`
gives a state-space model, projected onto the `subspaces` of its pencil.
"""
