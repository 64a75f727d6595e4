"""Removal of Froissart doublets (spec/doublets.md).

Start with `removal`, which chooses between the `published` rule and our `automatic` one. The
latter asks the estimator which poles stand above the noise. The `audit` asks which poles of a given
model have `support`.
"""
