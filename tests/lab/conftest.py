import pytest

from bayesplast import lab


@pytest.fixture(scope="session")
def example_fit():
    return lab.fit(lab.EXAMPLE, model="swift")
