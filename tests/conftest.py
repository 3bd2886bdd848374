"""Settings for every test."""

import gc

import pytest
from threadpoolctl import threadpool_limits


@pytest.fixture(scope="session", autouse=True)
def one_thread():
    """Test workers already fill the cores, and BLAS threads on top of them only spin."""
    with threadpool_limits(1):
        yield


def pytest_collection_finish():
    """As on a server, so that the collector skips the imported modules."""
    gc.freeze()
