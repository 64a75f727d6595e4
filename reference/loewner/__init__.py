"""Models through the samples (spec/loewner.md and spec/pencils.md).

`interpolation` finds the least degree, with a `polynomial_ratio` in place of a Loewner matrix.
`pencil` is the Loewner framework as it is printed.
"""
