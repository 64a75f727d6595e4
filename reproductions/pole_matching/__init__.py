"""Yue, Feng and Benner, on interpolating reduced models.

Start with `claims`, which joins those of the three examples. `thruster` and `footbridge` are the
structures, and `reduction` and `local_bases` build their models.
`printed.json` has what the publication prints, and the recorded status of each claim.
"""
