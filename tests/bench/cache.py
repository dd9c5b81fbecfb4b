"""Keeps the results of peers, which are slow and repeat exactly, in the build folder."""

import hashlib
import json

from bench.report import package_versions
from support.daemon import BUILD

FOLDER = BUILD / "bench-cache"


def cached(settings, compute):
    """The JSON value of compute(). The repr of `settings` must hold all that it depends on."""
    key = hashlib.sha256(repr((package_versions(), settings)).encode()).hexdigest()
    path = FOLDER / f"{key[:24]}.json"
    if not path.exists():
        FOLDER.mkdir(parents=True, exist_ok=True)
        # Renamed into place, so that an interrupted run leaves no half of a result.
        draft = path.with_suffix(".draft")
        draft.write_text(json.dumps(compute()))
        draft.replace(path)
    return json.loads(path.read_text())
