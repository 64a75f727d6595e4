"""Every form of a model as one ratio of exact polynomials (spec/models.md).

Start with `model`. The files named for the four forms each build that ratio.
"""
