"""The Pisa toolbox's page on estimating unstable poles.

Start with `claims`. `colpitts` is our oscillator.
`printed.json` has what the publication prints, and the recorded status of each claim.
"""
