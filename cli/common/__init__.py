"""What the commands share: their options, and the ways in which they show and save results.

Start with `options` and `outputs`.
"""
