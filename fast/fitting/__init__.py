"""The smallest pole-residue model that meets a tolerance (spec/fitting.md).

Start with `fit`. It tries `direct_search`, on a `subset` of the samples and from a
`degree_bound`, and then `order_search`. Both solve for residues in `least_squares`, move the
poles in `pole_optimization`, and delete them in `pruning`.
"""
