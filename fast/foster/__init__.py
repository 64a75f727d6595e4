"""Lossless ladders, and their fit to reactances (spec/ladders.md and spec/foster.md).

Start with `ladders`. Published: `belevitch`, `hurwitz`, `synthesis`, `gradient` and `residues`.
Our own `fitting` runs a `search` over element counts, with a `descent` from several `starts`.
"""
