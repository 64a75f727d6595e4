"""Removal of Froissart doublets (spec/doublets.md).

Start with the `published` rule. `noise_fit` shows what our automatic one can reach.
"""
