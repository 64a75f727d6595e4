"""The four forms of a rational model, and what can be asked of any (spec/models.md).

Start with `model`, their base class. `pole_residue` is the form that the other three convert
through. `passivity` and `network_parameters` treat a model as a network's S, Y or Z.
"""
