"""Foster data to a ladder.

It is all in `claims`.
`printed.json` has what the publication prints, and the recorded status of each claim.
"""
