"""Yuan, Ren, Li and Huang (2023), on removing Froissart doublets.

Start with `claims`. `printed_table` holds Table 1 with its rounding, and `circuit_claims` repeats
the experiment on our `planar_circuit`.
`printed.json` has what the publication prints, and the recorded status of each claim.
"""
