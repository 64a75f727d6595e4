"""Adaptive sweeps, and the published models behind them (spec/sampling.md and spec/rlls.md).

Start with `sweep`, the loop that asks a `strategy` where to call the `simulator`. Published:
`competing_orders`, on `rlls` and `splines`, and `loewner_sweep`. Ours: `median_sweep`, which
follows an `ensemble` of interpolants to a `target` and tests them for `noise`. It ends in
`accurate_model`, or with a number as `tol` in `final_model`. `replay` gives the true error.
"""
