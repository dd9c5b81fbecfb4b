"""A private daemon, which lives as long as a `with` block."""

import contextlib
import os
import secrets
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from ._client import Client
from ._errors import ConflictError, Error, UnavailableError

Database = str | os.PathLike[str] | None

# Where auditwheel puts the programs of a wheel.
_BUNDLED = Path(__file__).parent.with_name("cmaesd.scripts") / "cmaesd"
_READY = "cmaesd listening on "
_STOP_SECONDS = 30
# No network lies in between, and nobody restarts this daemon: wait long, but hardly retry.
_REPLY_SECONDS = 3600
_RETRY_SECONDS = 5


def local(db: Database = None) -> contextlib.AbstractContextManager[Client]:
    """Starts a daemon on the file `db`, or on a temporary one, and gives its client to `with`.

    The daemon admits only that client. It stops with the block, or with this process.
    """
    return private_daemon(db, worker=None)


@contextlib.contextmanager
def private_daemon(db: Database, worker: str | None) -> Iterator[Client]:
    program = _find_daemon()
    owner = os.getpid()
    folder = Path(tempfile.mkdtemp(prefix="cmaesd-"))  # only its owner can enter it
    process = None
    try:
        token, token_file = secrets.token_hex(32), folder / "token"
        token_file.touch(0o600)
        token_file.write_text(f"admin {token}\n")
        path = folder / "sessions.db" if db is None else Path(db).expanduser()
        with tempfile.TemporaryFile() as log:
            process = _start(program, path, token_file, log)
            url = _await_url(process, path, log)
        token_file.unlink()
        if db is not None:
            folder.rmdir()  # so that a kill leaves nothing behind
        with Client(
            url, token, worker=worker, timeout=_REPLY_SECONDS, retry_for=_RETRY_SECONDS
        ) as client:
            yield client
    finally:
        if os.getpid() == owner:  # a forked child may leave the block too
            try:
                if process:
                    _stop(process)
            finally:
                shutil.rmtree(folder, ignore_errors=True)


def _find_daemon() -> str:
    if _BUNDLED.is_file():
        return str(_BUNDLED)
    named = os.environ.get("CMAESD_DAEMON")
    if found := shutil.which(named or "cmaesd"):
        return found
    if named:
        raise UnavailableError(f"CMAESD_DAEMON is {named!r}, which is no program.", "no_daemon")
    raise UnavailableError(
        "This install of cmaesd has only the client, and no daemon is on the PATH. On Linux,"
        " run `make wheel` in a checkout, which installs the system packages that it needs, and"
        " then `pip install --force-reinstall build/dist/cmaesd-*.whl`. Or set CMAESD_DAEMON to"
        " the path of the program cmaesd, or use cmaesd.Client(url) with a daemon elsewhere.",
        "no_daemon",
    )


def _start(program: str, db: Path, token_file: Path, log: IO[bytes]) -> subprocess.Popen[bytes]:
    command = [program, "--listen", "127.0.0.1:0", "--db", str(db)]
    command += ["--token-file", str(token_file), "--parent", str(os.getpid())]
    try:
        # In a session of its own it misses the terminal's Ctrl-C, and can take the last results.
        return subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=log,
            start_new_session=True,
        )
    except OSError as error:
        raise UnavailableError(f"{program} cannot be run: {error}", "no_daemon") from error


def _await_url(process: subprocess.Popen[bytes], db: Path, log: IO[bytes]) -> str:
    assert process.stdout
    with process.stdout:
        line = process.stdout.readline().decode(errors="replace")
    if line.startswith(_READY):
        return line.removeprefix(_READY).strip()
    _stop(process)
    log.seek(0)
    raise _refusal(db, log.read().decode(errors="replace").strip())


def _refusal(db: Path, log: str) -> Error:
    if "already in use" in log:
        return ConflictError(
            f"{db} is in use by another call or daemon. Wait for that one, or choose another db."
            " To share a search between processes, run cmaesd and use cmaesd.Client.",
            "database_in_use",
        )
    return UnavailableError(f"The daemon did not start on {db}:\n{log}", "daemon_failed")


def _stop(process: subprocess.Popen[bytes]) -> None:
    try:
        process.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(_STOP_SECONDS)
    finally:
        # After a second Ctrl-C, say. Whatever it has acknowledged is on disk.
        process.kill()
        process.wait()
