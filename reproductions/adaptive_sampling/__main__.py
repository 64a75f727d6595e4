"""Print this reproduction, and exit with 1 if a claim's status has changed."""

from poleproof.reproductions.adaptive_sampling.claims import rebuild
from poleproof.reproductions.record import run_as_script

if __name__ == "__main__":
    run_as_script(rebuild())
