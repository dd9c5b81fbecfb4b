"""Keeps the results of peers, which are slow and repeat exactly, in the build folder."""

import hashlib
import json
import os
from functools import cache

from bench.report import package_versions
from support.daemon import BUILD

FOLDER = BUILD / "bench-cache"
# The versions of these void only the results that say they use them.
GP_SAMPLER_PACKAGES = ("greenlet", "torch")
FRONT_PACKAGES = ("comocma", "moarchiving", "moocore", "pymoo")


@cache
def _versions(uses):
    return {
        name: version
        for name, version in package_versions().items()
        if name in uses or name not in GP_SAMPLER_PACKAGES + FRONT_PACKAGES
    }


def cached(settings, compute, uses=()):
    """The JSON value of compute(). The repr of `settings` must hold all that it depends on."""
    key = hashlib.sha256(repr((_versions(uses), settings)).encode()).hexdigest()
    path = FOLDER / f"{key[:24]}.json"
    if not path.exists():
        FOLDER.mkdir(parents=True, exist_ok=True)
        # Renamed into place, so that an interrupted run leaves no half of a result.
        draft = path.with_suffix(f".{os.getpid()}.draft")
        draft.write_text(json.dumps(compute()))
        draft.replace(path)
    return json.loads(path.read_text())
