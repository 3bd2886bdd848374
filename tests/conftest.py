"""Settings for every test."""

import pytest
from threadpoolctl import threadpool_limits


@pytest.fixture(scope="session", autouse=True)
def one_thread():
    """Test workers already fill the cores, and BLAS threads on top of them only spin."""
    with threadpool_limits(1):
        yield
