"""Adaptive sweeps, and the published models behind them (spec/sampling.md and spec/rlls.md).

Start with `sweep`. Published: `competing_orders`, on `rlls` and `splines`, and `loewner_sweep`.
`two_fits` is only a witness of what our own method must reach.
"""
