"""Removal of Froissart doublets (spec/doublets.md).

Start with `removal`, which chooses between the `published` rule and our `automatic` one.
"""
