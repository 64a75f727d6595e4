"""Models between the parameter values at which they are given (spec/parametric.md)."""
