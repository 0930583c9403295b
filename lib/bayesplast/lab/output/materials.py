"""From results to the materials that go on cards: their means, bounds and draws."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._support.arrays import Array
from ...models import Elastoplastic
from ..fitting.results import Fit, Result, measured_of
from ..measuring.flow import non_decreasing
from ..measuring.outline import PROOF_STRAIN
from ..series import Series
from .material import CardMaterial

_TOLERANCE = 0.0005  # the largest error of linear interpolation, as a share of the stress
_MOST_ROWS, _SHORTEST_STEP = 48, 2e-6


class Ensemble(NamedTuple):
    """Joint draws of one material's modulus and curve."""

    name: str
    what: str
    modulus: Array
    plastic_strain: Array
    stress: Array  # (draws, points)
    warnings: tuple[str, ...]
    measured_until: float | None

    def mean(self) -> CardMaterial:
        return self._material(
            "the mean", self.modulus.mean(), self.stress.mean(axis=0, dtype=float)
        )

    def bound(self, side: str) -> CardMaterial:
        """The ``"lower"`` or ``"upper"`` edge of the band."""
        stress = np.quantile(self.stress, 0.025 if side == "lower" else 0.975, axis=0)
        return self._material(f"the {side} edge of the 95% band", self.modulus.mean(), stress)

    def draw(self, index: int) -> CardMaterial:
        # Consecutive draws of a chain are correlated, so take them at a large prime stride.
        row = index * 1597 % len(self.modulus)
        return self._material(f"draw {index + 1}", self.modulus[row], self.stress[row])

    def _material(self, which: str, modulus: float, stress: Array) -> CardMaterial:
        alpha, until = self.plastic_strain, self.measured_until
        stress = np.maximum.accumulate(np.maximum(stress, 1e-3 * stress.max(initial=0)))
        rows = _thinned(alpha, stress, until) if alpha.size else []
        notes = (f"This is {which} of {self.what}.", *(f"Warning: {w}" for w in self.warnings))
        return CardMaterial(self.name, float(modulus), alpha[rows], stress[rows], notes, until)


def of_specimen(result: Result) -> Ensemble:
    """The measured curve, or the law that was asked for."""
    measured = measured_of(result)
    flow = measured.extrapolated or measured.flow
    until = measured.flow.plastic_strain[-1] if measured.flow and measured.extrapolated else None
    what, modulus = "the measured curve", measured.draws["E"]
    alpha: Array = np.empty(0)
    stress: Array = np.empty((len(modulus), 0))
    if isinstance(result, Fit) and result.law_was_given:
        law, samples = result.chain.model, result.chain.flat
        if flow and isinstance(law, Elastoplastic):
            alpha = flow.plastic_strain
            alpha = np.r_[0, np.geomspace(_SHORTEST_STEP, alpha[1], 6)[:-1], alpha[1:]]
            stress = law.flow_stress(alpha, law.columns(samples))
            what, modulus = f"the {result.model} law", samples[:, 0]
    elif flow:
        alpha, stress = flow.plastic_strain, flow.draws
    return Ensemble(result.specimen.name, what, modulus, alpha, stress, result.warnings, until)


def of_next_specimen(ensembles: Sequence[Ensemble], series: Series, seed: int) -> Ensemble | None:
    """Predictive draws for a specimen that has not been tested.

    Its strength and modulus scatter as the population does. The shape of its curve scatters as the
    shapes of the tested specimens' curves do.
    """
    ensembles = [ensemble for ensemble in ensembles if ensemble.plastic_strain.size]
    if series.E is None or series.Rp02 is None or len(ensembles) < 3:
        return None
    shortest = min(ensembles, key=lambda ensemble: ensemble.plastic_strain[-1])
    alpha, count, rng = shortest.plastic_strain, len(shortest.modulus), np.random.default_rng(seed)
    rows = rng.choice(len(series.E.mean), count)
    n = len(ensembles)
    mix = rng.standard_normal((n, count, 1)) * np.sqrt((1 + 1 / n) / (n - 1))
    # With weights that sum to zero, only the curves' differences from their mean are mixed.
    mix -= mix.mean(axis=0)
    typical, shape = np.zeros((2, count, len(alpha)))
    for ensemble, weight in zip(ensembles, mix, strict=True):
        # Each draw takes one curve from each specimen, so that the uncertainty of each test is
        # carried over.
        log_stress = np.log(_at(alpha, ensemble, rng.choice(len(ensemble.stress), count)))
        typical += log_stress / n
        shape += weight * log_stress
    level = np.searchsorted(alpha, PROOF_STRAIN).clip(max=len(alpha) - 1)
    shape -= shape[:, [level]]
    proof = series.Rp02.next_specimen[rows] / series.Rp02.specimens[rows].mean(axis=1)
    stress = non_decreasing(proof * np.exp(typical + shape))
    until = min((f.measured_until for f in ensembles if f.measured_until), default=None)
    what = f"a specimen not yet tested, from the population behind {n} that were"
    modulus = series.E.next_specimen[rows, 0]
    return Ensemble("next specimen", what, modulus, alpha, stress, series.warnings, until)


def _at(alpha: Array, ensemble: Ensemble, rows: np.ndarray) -> Array:
    weights = [
        np.interp(alpha, ensemble.plastic_strain, unit) for unit in np.eye(ensemble.stress.shape[1])
    ]
    return np.maximum(ensemble.stress[rows] @ np.array(weights), 1e-9)


def _thinned(alpha: Array, stress: Array, mark: float | None) -> list[int]:
    """Choose the card's rows by adding a row wherever linear interpolation is worst."""
    rows = sorted({0, len(alpha) - 1, int(np.abs(alpha - (mark or 0)).argmin())})
    while len(rows) < _MOST_ROWS + 10 * bool(mark):
        error = np.abs(np.interp(alpha, alpha[rows], stress[rows]) / stress - 1)
        if error.max() < _TOLERANCE:
            break
        rows = sorted([*rows, int(error.argmax())])
    return rows
