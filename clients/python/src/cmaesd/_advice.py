"""The daemon's advice, which speaks of routes and headers, in the terms of this package."""

import re

_REWORDINGS = [
    (r"Create it with PUT \S+", "Create it with client.create(name, ...)."),
    (
        r"with PATCH, or DELETE it first",
        "with session.patch(...), or remove it first with client.delete(name)",
    ),
    (r"PATCH the session", "Use session.patch(parameters=...)"),
    (r"PATCH on trials/(\d+)", r"session.correct(\1, ...)"),
    (r"PATCH trials/(\d+)", r"call session.correct(\1, ...)"),
    (r"POST to this session's route relearn", "call session.relearn()"),
    (r"sent as the header Authorization: Bearer TOKEN", "as Client(token=...) or in CMAESD_TOKEN"),
    (r"(?<=\.) [^.]*\bcurl -.*", ""),
    (r"; curl -.*", "."),
]


def in_python_terms(detail: str) -> str:
    for pattern, wording in _REWORDINGS:
        detail = re.sub(pattern, wording, detail)
    return detail
