"""Projection onto stable and unstable parts, and the verdict (spec/stability.md)."""
