"""The survey of adaptive sampling.

Start with `claims`, which sweeps our coplanar `waveguide`.
`printed.json` has what the publication prints, and the recorded status of each claim.
"""
