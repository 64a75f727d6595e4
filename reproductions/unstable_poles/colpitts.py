"""A Colpitts oscillator near 800 MHz: its sweeps by ngspice, and its exact small-signal model.

`record_text` runs ngspice, and gives the content of colpitts.json. That record lets the
reproduction run where ngspice is not installed.
"""

import json
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from poleproof import reference
from poleproof.fast.numerics.arrays import Array
from poleproof.reference.numerics.roots import with_coefficients

L, LOSS, LOAD, C1, C2 = 10e-9, 1.0, 500.0, 5e-12, 20e-12
BETA, TRANSIT = 100.0, 20e-12
THERMAL_VOLTAGE = 1.380649e-23 * 300.15 / 1.602176634e-19
BIASES = (0.25e-3, 0.35e-3, 0.45e-3, 0.6e-3)
SWEEP = (4e6, 1.6e9, 400)


@dataclass(frozen=True)
class Colpitts:
    """A bipolar transistor with a grounded base, whose emitter carries `bias` amperes."""

    bias: float

    def netlist(self, low: float, high: float, points: int) -> str:
        """A probe current into the collector, swept in even steps of frequency."""
        return f"""Colpitts oscillator
Vcc supply 0 3
L1 supply coil {L!r}
R1 coil c {LOSS!r}
R2 supply c {LOAD!r}
C1 c e {C1!r}
C2 e 0 {C2!r}
Q1 c 0 e bipolar
Ibias e 0 {self.bias!r}
Iprobe 0 c dc 0 ac 1
.model bipolar npn(is=1e-16 bf={BETA!r} tf={TRANSIT!r})
.options reltol=1e-9 vntol=1e-12 abstol=1e-15
.control
set numdgt=12
ac lin {points} {low!r} {high!r}
wrdata sweep.txt v(c)
quit
.endc
.end
"""

    def simulate(self, low: float, high: float, points: int) -> tuple[Array, Array]:
        """The points s, and the impedance at the collector, from ngspice's AC analysis."""
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "circuit.cir").write_text(self.netlist(float(low), float(high), points))
            command = ["ngspice", "--batch", "--no-spiceinit", "circuit.cir"]
            subprocess.run(command, cwd=folder, capture_output=True, check=True, timeout=60)
            hertz, real, imaginary = np.loadtxt(Path(folder, "sweep.txt")).T
        return 2j * np.pi * hertz, real + 1j * imaginary

    def recorded(self) -> tuple[Array, Array]:
        """What `simulate(*SWEEP)` gave, for one of `BIASES`."""
        record = json.loads(Path(__file__).with_name("colpitts.json").read_bytes())
        ohms = record["impedances"][record["biases"].index(self.bias)]
        return 2j * np.pi * np.linspace(*record["sweep"]), np.array(ohms) @ [1, 1j]

    def impedance(self) -> reference.Rational:
        """From the nodal equations of the collector and the emitter, by Cramer's rule."""
        gm = self.bias * BETA / (BETA + 1) / THERMAL_VOLTAGE
        coil, divider = with_coefficients([LOSS, L]), with_coefficients([0, C1])
        collector = 1 + coil * with_coefficients([1 / LOAD, C1])
        emitter = with_coefficients([gm * (1 + 1 / BETA), C1 + C2 + gm * TRANSIT])
        feedback = coil * divider * with_coefficients([gm, C1])
        return reference.Rational((coil * emitter,), collector * emitter - feedback)


def record_text() -> str:
    """The content of colpitts.json, from runs of ngspice."""
    sweeps = [Colpitts(bias).simulate(*SWEEP)[1] for bias in BIASES]
    content = {
        "format": "poleproof-colpitts",
        "version": 1,
        "biases": BIASES,
        "sweep": SWEEP,
        "impedances": [[[z.real, z.imag] for z in sweep.tolist()] for sweep in sweeps],
    }
    return json.dumps(content, separators=(",", ":"))
