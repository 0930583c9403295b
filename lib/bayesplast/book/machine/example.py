"""The simple machine that wrote the example file, and the format in which it saves a test."""

from dataclasses import dataclass

import numpy as np

from ..._support.arrays import Array, Seed
from .coupons import PROOF_STRAIN, Material
from .instruments import random_drift


@dataclass(frozen=True)
class Machine:
    """A simple machine. Its stress errors are shares of Rp0.2, and strain errors of Rp0.2 / E."""

    rows: int = 1500
    drift: float = 0.003  # the standard deviation of a slow drift in the stress
    length: float = 0.08  # its correlation length, as a share of the test's duration
    rough: bool = False  # whether the drift is jagged or smooth
    stress_noise: float = 0.001
    strain_noise: float = 0.001
    zero_error: float = 0.1  # the strain that is read at zero load
    slack: float = 0.15  # the strain that the toe adds
    toe: float = 0.03  # the stress over which the slack is taken up

    def test(self, material: Material, seed: Seed) -> tuple[Array, Array]:
        """Engineering strain and stress: slowly through yield, then on to necking and fracture."""
        rng, proof = np.random.default_rng(seed), material.Rp02
        x, y = material.curve(np.r_[0, np.geomspace(1e-9, 0.2, 2000)])
        end = int(np.where(x > 0.03, y, 0).argmax())
        yield_strain, time = proof / material.E, np.linspace(0, 1, self.rows)
        strain = np.interp(time, [0, 0.3, 1], [0, yield_strain + 2 * PROOF_STRAIN, 1.4 * x[end]])
        stress = np.interp(strain, np.r_[0, x[: end + 1]], np.r_[0, y[: end + 1]])
        stress *= 1 - 1.5 * np.maximum(strain / x[end] - 1, 0) ** 2
        stress[-3:] *= [0.4, 0.02, 0]

        slack = self.slack * (1 - np.exp(-np.maximum.accumulate(stress) / (self.toe * proof)))
        noise = rng.standard_normal((2, self.rows))
        strain += yield_strain * (self.zero_error + slack + self.strain_noise * noise[0])
        unit_drift = random_drift(time, self.length, self.rough, rng)
        stress += proof * (self.drift * unit_drift + self.stress_noise * noise[1])
        return strain, stress


def export(strain: Array, stress: Array) -> str:
    """A simulated test as a machine would save it, for a flat specimen."""
    width, thickness, gauge = 12.5, 2.0, 50.0
    lines = [
        "Simulated test;made by bayesplast, not measured",
        f"Width;{width};mm\nThickness;{thickness};mm\nGauge length;{gauge};mm\n",
        "Time;Crosshead;Force;Extensometer\ns;mm;kN;mm",
    ]
    for i, (e, s) in enumerate(zip(strain, stress, strict=True)):
        force = s * width * thickness / 1000
        lines.append(f"{i / 10:.1f};{75 * e + force / 20:.4f};{force:.4f};{gauge * e:.5f}")
    return "\n".join(lines) + "\n"


# The material of the example file. It follows the Hockett-Sherby law, which is not among the laws
# that ``fit`` tries.
EXAMPLE = Material(205e3, lambda alpha: 380 + 330 * (1 - np.exp(-7 * alpha**0.75)))
