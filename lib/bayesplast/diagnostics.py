"""When a chain counts as converged, when it is run longer, and the warnings about it.

Every sampler uses the same check. It is on the bulk effective sample size (ESS) and the
rank-normalised split R-hat, as in Stan and ArviZ.
"""

import warnings
from collections.abc import Callable, Sequence
from typing import TypeVar

from .between_chains import QuickEstimates
from .chain import Chain
from .model_checks import model_warnings
from .posterior import Posterior
from .priors import ModelWarning

# Both diagnostics are from Vehtari et al. (2021, Bayesian Analysis 16), as described in Stan's
# reference manual ("Posterior Analysis"). They suggest a stricter limit for R-hat, 1.01.
POOR_ESS = 400  # below this, a mean is uncertain by more than 5% of an sd
_POOR_R_HAT = 1.05  # above this, a tenth of the variance lies between the chains

# The full diagnostics are skipped only if the quick estimates pass both limits by this factor, a
# margin of several times their error. The quick estimates can miss slow mixing, so the chains must
# also reach ``GOOD_EFFICIENCY``.
_CLEAR_MARGIN = 2
GOOD_EFFICIENCY = 0.2  # effective samples per draw, above which another run would gain little

Result = TypeVar("Result")


class ConvergenceWarning(UserWarning):
    """The chains disagree or have too few effective samples."""


def converged(chain: Chain, quick: QuickEstimates | None = None) -> bool:
    """Whether every parameter has an ESS above 400 and an R-hat below 1.05.

    Computing those takes longer than ``sample`` does, so it is skipped if the ``quick`` estimates
    leave no question.
    """
    if quick is not None and _clearly_converged(quick):
        return True
    return bool(chain.ess.min() > POOR_ESS and chain.r_hat.max() < _POOR_R_HAT)


def _clearly_converged(quick: QuickEstimates) -> bool:
    has_ample_ess = quick.ess.min() > _CLEAR_MARGIN * POOR_ESS
    has_low_r_hat = quick.r_hat.max() - 1 < (_POOR_R_HAT - 1) / _CLEAR_MARGIN
    return bool(has_ample_ess and has_low_r_hat and quick.efficiency > GOOD_EFFICIENCY)


def run_longer(
    first: Result,
    repeat: Callable[[Result, int], Result],
    factors: Sequence[int],
    until: Callable[[Result], bool],
) -> Result:
    """The policy for running longer, when the user has not chosen the number of samples.

    A run that is not good enough is discarded and repeated with more samples. Each repeat has the
    length of the first run times the next of ``factors``. The last run is returned even if it falls
    short, and the caller then warns. The factors depend on what a sample costs, so each caller has
    its own.
    """
    run = first
    for factor in factors:
        if until(run):
            break
        run = repeat(run, factor)
    return run


def warn_unless_converged(chain: Chain, advice: str, quick: QuickEstimates | None = None) -> None:
    """The warning points at the line that called the sampler."""
    if not converged(chain, quick):
        warnings.warn(
            f"The chains have not converged: for {chain.parameters[chain.ess.argmin()]} they are "
            f"worth only about {chain.ess.min():.0f} independent samples, and R-hat is "
            f"{chain.r_hat.max():.2f}. Do not trust this result. {advice}",
            ConvergenceWarning,
            stacklevel=3,
        )


def warn_about_the_model(post: object, chain: Chain) -> None:
    if isinstance(post, Posterior):
        for message in model_warnings(post, chain):
            warnings.warn(message, ModelWarning, stacklevel=3)
