import doctest
from importlib import import_module

import pytest

WITH_EXAMPLES = [
    "estimates",
    "models",
    "posterior",
    "priors",
    "sampler.sampling",
    "lab.fitting.identify",
]


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_examples_give_what_they_show(name):
    results = doctest.testmod(import_module(f"bayesplast.{name}"))
    assert results.attempted > 0 and results.failed == 0
