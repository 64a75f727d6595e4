"""Failures as tests that run without poleproof (JDG-27).

`assertions.py` and `assertions.m` hold the same checks, and a saved file gets a copy of those that
it uses. `failures` chooses the checks, and `python` and `matlab` write the files.
"""
