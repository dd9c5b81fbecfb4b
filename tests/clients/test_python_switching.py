"""The scripts of docs/switching.md."""

import re
from pathlib import Path

import pytest

from support.daemon import BUILD

pytestmark = pytest.mark.unsanitized

PAGE = Path(__file__).parents[2] / "docs" / "switching.md"


def test_each_script_comes_near_the_minimum(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("CMAESD_DAEMON", str(BUILD / "cmaesd"))
    monkeypatch.chdir(tmp_path)
    scripts = re.findall(r"```python\n(.*?)```", PAGE.read_text(), re.DOTALL)
    assert len(scripts) == 4
    for script in scripts:
        exec(script, {})
        assert 0 <= float(capsys.readouterr().out.split()[-1]) < 0.1
