import pytest

from support import openapi


@pytest.fixture(autouse=True)
def _every_reply_is_documented(monkeypatch):
    monkeypatch.setattr("support.daemon.on_reply", openapi.check_reply)
