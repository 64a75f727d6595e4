"""The adapter functions of the method."""
