"""Adapters for other people's libraries, each used as its own documentation advises.

An adapter raises `NotImplementedError` for inputs that its library does not claim to handle,
and lists in `UNPROMISED` the checks that the library never claimed to meet (docs/peers.md).
"""
