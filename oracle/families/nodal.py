"""The nodal equations of a linear circuit, element by element. `None` is the ground."""

import numpy as np

from ..encoding import Array, Data

OHMS = 50.0


class Circuit:
    """Nodal equations E x' = A x, in the voltages of the nodes and the currents of the coils."""

    def __init__(self, nodes: int, coils: int) -> None:
        self.E, self.A = np.zeros((2, nodes + coils, nodes + coils))
        self._next = nodes

    def _across(self, a: int, b: int | None) -> Array:
        vector = np.zeros(len(self.A))
        vector[a] = 1
        if b is not None:
            vector[b] = -1
        return vector

    def capacitor(self, a: int, b: int | None, farads: float) -> None:
        self.E += farads * np.outer(*[self._across(a, b)] * 2)

    def conductance(self, a: int, b: int | None, siemens: float) -> None:
        self.A -= siemens * np.outer(*[self._across(a, b)] * 2)

    def coil(self, a: int, b: int | None, henries: float, ohms: float) -> None:
        k, self._next = self._next, self._next + 1
        self.A[k], self.A[:, k] = self._across(a, b), -self._across(a, b)
        self.E[k, k], self.A[k, k] = henries, -ohms

    def transconductance(self, output: int, plus: int, minus: int | None, siemens: float) -> None:
        """It draws so many amperes out of `output` for each volt from `plus` to `minus`."""
        self.A[output] -= siemens * self._across(plus, minus)

    def load(self, a: int, ohms: float, farads: float) -> None:
        """A resistor beside a capacitor, to the ground."""
        self.conductance(a, None, 1 / ohms)
        self.capacitor(a, None, farads)

    def gyrator(self, a: int, b: int, siemens: float) -> None:
        self.A[a, b] += siemens
        self.A[b, a] -= siemens

    def scattering(self, ports: list[int]) -> Data:
        """With every port terminated, its impedance matrix Z gives S = 2 Z / OHMS − I."""
        B = np.eye(len(self.A))[:, ports]
        matrices = {"A": self.A - B @ B.T / OHMS, "B": B, "C": 2 * B.T / OHMS, "E": self.E}
        return {"form": "state_space", **matrices, "D": -np.eye(len(ports))}

    def impedance(self, output: int, input: int | None = None) -> Data:
        """The voltage at `output` for a current into `input`, or into the same node."""
        B, C = self._across(output if input is None else input, None), self._across(output, None)
        matrices = {"A": self.A, "B": B[:, None], "C": C[None], "E": self.E}
        return {"form": "state_space", **matrices, "D": np.zeros((1, 1))}
