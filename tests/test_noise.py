import numpy as np
import pytest

import bayesplast as bp

COUNT = 4000
STRAIN = np.linspace(0, 1e-3, COUNT)
FOUR_ERRORS = 4 / np.sqrt(2 * COUNT)


def readings(noise, strain=STRAIN):
    return bp.simulate(bp.LinearElastic(), [210], strain, noise, seed=1)


@pytest.mark.parametrize(
    ("noise", "strain", "known"),
    [
        (bp.Noise(0.01), STRAIN, {"modulus": 210}),
        (bp.Noise(0.01, 1e-4), STRAIN, {"modulus": 210, "true_strain": STRAIN}),
        (bp.Noise(0.01, 1e-4), 0 * STRAIN, {"true_strain": 0}),
    ],
)
def test_calibration_recovers_the_noise(noise, strain, known):
    found = bp.Noise.from_calibration(readings(noise, strain), **known)
    assert (found.stress, found.strain) == pytest.approx((noise.stress, noise.strain), FOUR_ERRORS)


def test_ignored_strain_noise_passes_for_stress_noise():
    found = bp.Noise.from_calibration(readings(bp.Noise(0.01, 1e-4)), modulus=210)
    assert found.stress == pytest.approx(np.hypot(0.01, 210e-4), FOUR_ERRORS)
    assert found.stress != pytest.approx(0.01, FOUR_ERRORS)
