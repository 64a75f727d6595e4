"""Removal of Froissart doublets (spec/doublets.md).

Start with `removal`, which chooses between the `published` rule and our `automatic` one. The
latter keeps the poles that stand above the `noise_floor`.
"""
