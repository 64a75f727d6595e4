"""Touchstone files (docs/formats.md).

Start with `reading`. It has `scan` check each line before scikit-rf parses the numbers.
"""
