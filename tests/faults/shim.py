"""A daemon with shim.c preloaded, and the disk that a loss of power would leave it."""

import contextlib
import os
import struct
from typing import NamedTuple

from support.daemon import Daemon

CONTROLS = ["write_error", "sync_error", "spared", "clock_offset", "exit_at_sync"]
SECTOR = 512


class Operation(NamedTuple):
    action: str
    name: str
    offset: int
    data: bytes
    end: int  # in the trace


class ShimmedDaemon(Daemon):
    def __init__(self, folder, library, *arguments, pragma=None):
        self.control, self.trace = folder / "control", folder / "trace"
        self.control.write_bytes(bytes(8 * len(CONTROLS)))
        self.trace.touch()
        environment = os.environ | {
            "LD_PRELOAD": str(library),
            "SHIM_CONTROL": str(self.control),
            "SHIM_TRACE": str(self.trace),
            # The shim comes before ASan's library, which is safe since it leaves malloc alone.
            "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0",
        }
        if pragma:
            environment["SHIM_PRAGMA"] = pragma
        super().__init__(folder, *arguments, env=environment)

    def set(self, **controls):
        with self.control.open("r+b", buffering=0) as file:
            for name, value in controls.items():
                file.seek(8 * CONTROLS.index(name))
                file.write(struct.pack("q", value))

    @contextlib.contextmanager
    def failing(self, spared=0, **errors):
        self.set(spared=spared, **errors)
        try:
            yield
        finally:
            self.set(**dict.fromkeys(errors, 0))

    def moment(self):
        """How far the trace has come."""
        return self.trace.stat().st_size

    def operations(self):
        """On the database and its logs. SQLite rebuilds the shared-memory file."""
        found = []
        with self.trace.open("rb") as trace:
            while line := trace.readline():
                action, offset, size, name = line.decode().rstrip("\n").split(" ", 3)
                data = trace.read(int(size))
                if name in [self.db.name + suffix for suffix in ("", "-wal", "-journal")]:
                    found.append(Operation(action, name, int(offset), data, trace.tell()))
        return found


def _apply(content, action, offset, data):
    content.extend(bytes(max(0, offset - len(content))))
    content[offset : offset + len(data) if action == "write" else None] = data


class Disk:
    """Follows a trace, and keeps what was synced apart from what was only written."""

    def __init__(self):
        self.synced, self.unsynced = {}, {}

    def follow(self, operation):
        action, name, offset, data, _ = operation
        if action == "unlink":
            self.synced.pop(name, None)
            self.unsynced.pop(name, None)
        elif action == "sync":
            content = self.synced.setdefault(name, bytearray())
            for change in self.unsynced.pop(name, []):
                _apply(content, *change)
        else:
            self.unsynced.setdefault(name, []).append((action, offset, data))

    def lose_power(self, folder, survives=lambda: False):
        """Writes out what was synced, and each unsynced sector or truncation that `survives`."""
        folder.mkdir()
        for name in sorted(self.synced.keys() | self.unsynced.keys()):
            content = bytearray(self.synced.get(name, b""))
            for action, offset, data in self.unsynced.get(name, []):
                starts = [0, *range(SECTOR - offset % SECTOR, len(data), SECTOR)]
                for start, end in zip(starts, [*starts[1:], len(data)], strict=True):
                    if survives():
                        _apply(content, action, offset + start, data[start:end])
            (folder / name).write_bytes(content)
        return folder
