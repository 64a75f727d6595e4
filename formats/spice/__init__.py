"""A multiport model or a ladder as a SPICE subcircuit (spec/netlists.md).

Start with `subcircuit`, which settles the ports and says what the model may do wrong. `elements`
writes the model's equations as a circuit. `ladder` writes inductors and capacitors as they stand.
"""
