import pytest

from support.daemon import Daemon


@pytest.fixture
def daemon(tmp_path):
    """A daemon of the test's own. It must exit cleanly, with no report from a sanitizer."""
    with Daemon(tmp_path) as started:
        yield started


@pytest.fixture
def client(daemon):
    return daemon.client()
