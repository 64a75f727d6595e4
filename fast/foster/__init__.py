"""Lossless ladders, and their fit to reactances (spec/ladders.md and spec/foster.md)."""
