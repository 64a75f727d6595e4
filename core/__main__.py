"""`python -m poleproof` is the `poleproof` command."""

from poleproof.cli import main

if __name__ == "__main__":
    main()
