"""Touchstone files (docs/formats.md).

Start with `reading`. It has `scan` read the lines, and makes matrices of their numbers.
"""
