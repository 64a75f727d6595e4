"""What a file of samples leaves open, as its reader's caller settles it (docs/formats.md)."""

from dataclasses import dataclass

from poleproof.fast.numerics.arrays import as_choice, as_positive

from .units import FREQUENCY_UNITS


@dataclass(frozen=True)
class Hints:
    """Each overrides what the file says. `read_network` describes them."""

    columns: str | None = None
    unit: str | None = None
    angle: str | None = None
    decimal: str | None = None
    holds: str | None = None
    reference: float | None = None
    run: int | str | None = None
    trace: str | None = None

    def __post_init__(self) -> None:
        choices = {
            "unit": tuple(FREQUENCY_UNITS),
            "angle": ("deg", "rad"),
            "decimal": ("point", "comma"),
            "holds": ("s", "y", "z"),
        }
        for name, allowed in choices.items():
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, as_choice(str(value).lower(), name, allowed))
        if self.reference is not None:
            as_positive(self.reference, "reference")
