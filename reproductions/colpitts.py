"""Run ngspice on the Colpitts oscillator, and print the content of unstable_poles/colpitts.json."""

from .unstable_poles.colpitts import record_text

if __name__ == "__main__":
    print(record_text())
