"""Fails on an include that runs against the layout. Part of `make lint`.

python tests/check_layout.py [ROOT]
"""

import re
import sys
from pathlib import Path, PurePosixPath

# A folder of core/ may use itself and those before it.
CORE_LAYERS = [
    "base",
    "space",
    "history",
    "model",
    "method",
    "cma",
    "classic",
    "guided",
    "pareto",
    "answers",
    "policy",
    "session",
]
# Each of these folders of server/ must not know those that are listed for it.
SERVER_BANS = {
    "server/scheduler": ("core/session", "server/sessions", "server/api", "server/http"),
    "server/store": ("server/scheduler", "server/sessions", "server/api", "server/http"),
    "server/sessions": ("server/api", "server/http"),
    "server/api": ("server/http",),
}
SERVER_LIBRARIES = {"microhttpd.h", "jansson.h", "sqlite3.h", "pthread.h"}
INCLUDE = re.compile(r'\s*#\s*include\s*(["<])([^">]+)[">]')
PROJECT_FOLDERS = ("core", "server", "clients", "tests")


def core_complaint(layer: str, target: PurePosixPath) -> str | None:
    if layer not in CORE_LAYERS:
        return f"core/{layer} has no place in the layout"
    allowed = CORE_LAYERS[: CORE_LAYERS.index(layer) + 1]
    if not any(target.is_relative_to(f"core/{folder}") for folder in allowed):
        return f"core/{layer} may use only {', '.join(allowed)}"
    return None


def complaint(source: PurePosixPath, quote: str, target: PurePosixPath) -> str | None:
    in_core = source.parts[0] == "core"
    if quote == "<" and target.parts[0] not in PROJECT_FOLDERS:
        is_banned = in_core and target.name in SERVER_LIBRARIES
        return "core/ must not use the server's libraries" if is_banned else None
    if ".." in target.parts or target.parts[0] not in PROJECT_FOLDERS:
        return "name the header by its path from the top of the project"
    if in_core:
        return core_complaint(source.parts[1], target)
    for folder, banned in SERVER_BANS.items():
        if source.is_relative_to(folder) and any(map(target.is_relative_to, banned)):
            return f"{folder} must not know {target.parent}"
    return None


def violations(root: Path) -> list[str]:
    found = []
    for path in sorted([*root.glob("core/**/*.[ch]"), *root.glob("server/**/*.[ch]")]):
        source = PurePosixPath(path.relative_to(root))
        for number, line in enumerate(path.read_text().splitlines(), 1):
            include = INCLUDE.match(line)
            if include and (why := complaint(source, include[1], PurePosixPath(include[2]))):
                found.append(f"{source}:{number}: includes {include[2]}, but {why}")
    return found


if __name__ == "__main__":
    lines = violations(Path(sys.argv[1] if len(sys.argv) > 1 else "."))
    sys.exit("\n".join(lines) or None)
