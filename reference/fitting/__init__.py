"""A witness of the degree and the error that a fit can reach (spec/fitting.md).

It is all in `fit`, which tries one degree after another.
"""
