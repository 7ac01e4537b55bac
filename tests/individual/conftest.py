import pytest


@pytest.fixture(autouse=True)
def short_chains():
    """These tests are of the sampler itself, so it runs as it does for users."""
