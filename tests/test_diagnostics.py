import warnings

import pytest

import bayesplast as bp
from bayesplast import paper
from bayesplast.diagnostics import run_longer


def test_sample_warns_exactly_when_the_printed_diagnostics_fail():
    """Runs this short lie on both sides of the thresholds."""
    verdicts = set()
    for post in paper.eight_cases().values():
        for n_samples in (512, 1024, 4096):
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                chain = bp.sample(post, n_samples, seed=1)
            warned = any(warning.category is bp.ConvergenceWarning for warning in caught)
            assert warned == (chain.ess.min() <= 400 or chain.r_hat.max() >= 1.05)
            verdicts.add(warned)
    assert verdicts == {True, False}


@pytest.mark.parametrize(
    ("needed", "expected"), [(100, [100]), (150, [100, 200]), (999, [100, 200, 400])]
)
def test_a_run_is_repeated_only_until_it_is_long_enough(needed, expected):
    lengths = run_longer(
        [100],
        lambda before, factor: [*before, 100 * factor],
        factors=(2, 4),
        until=lambda lengths: lengths[-1] >= needed,
    )
    assert lengths == expected
