"""A witness of the degree and the error that a fit can reach (spec/fitting.md).

`fit` tries one degree after another, and `enforcement` finds the closest passive model.
"""
