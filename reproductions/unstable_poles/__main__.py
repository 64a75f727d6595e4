"""Print this reproduction, and exit with 1 if a claim's status has changed."""

from ..record import run_as_script
from .claims import rebuild

if __name__ == "__main__":
    run_as_script(rebuild())
