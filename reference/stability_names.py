"""Public names of the method."""

__all__: list[str] = []
