"""A made-up curve for the reader's tests."""

import numpy as np

STRAIN = np.r_[np.linspace(0, 0.002, 12), np.linspace(0.003, 0.12, 28)]
STRESS = np.minimum(2e5 * STRAIN, 350 + 600 * np.sqrt(STRAIN))
TIME, TRAVEL = np.arange(40) / 2, 60 * STRAIN + STRESS / 500
FORCE, EXTENSION = 20 * STRESS, 50 * STRAIN  # on 20 mm² and 50 mm


def rows(*columns, sep=",", mark=".", form="{:.7g}"):
    lines = (
        sep.join(form.format(v).replace(".", mark) for v in r) for r in zip(*columns, strict=True)
    )
    return "\n".join(lines) + "\n"


def assert_is_the_curve(specimen):
    np.testing.assert_allclose(specimen.strain, STRAIN, rtol=1e-4, atol=1e-7)
    np.testing.assert_allclose(specimen.stress, STRESS, rtol=1e-4)
