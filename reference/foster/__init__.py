"""Lossless ladders, and their fit to reactances (spec/ladders.md and spec/foster.md).

Start with `ladders`. Published: `belevitch`, `hurwitz`, `synthesis`, `gradient` and `residues`.
`fitting` is only a witness of what our own fit must reach.
"""
