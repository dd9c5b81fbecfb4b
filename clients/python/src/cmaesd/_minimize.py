"""A whole search in one call, on a private daemon."""

import warnings
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from typing import Any

from ._client import Client
from ._errors import ConflictError
from ._local import Database, private_daemon
from ._records import Json, Status, Trial
from ._session import Session

_WORKER = "cmaesd.minimize"
_GOALS = ("max_evaluations", "target")
# Ends a search that has no limit and never converges, as under noise.
_TRIALS_PER_VARIABLE = 1000
_CALLER = 3  # the stack level of whoever called `minimize`


def minimize(
    f: Callable[[Any], Any],
    *,
    db: Database = None,
    name: str = "default",
    executor: Executor | None = None,
    callback: Callable[[Trial], bool | None] | None = None,
    timeout: float | None = None,
    **spec: Any,
) -> Status:
    """Searches for the least value of `f`, and returns the status. It needs no running daemon.

    `spec` has the fields of a session, such as `x0` or `parameters`; `max_evaluations` and `target`
    stand for those of `stop`. With a `db`, a second call resumes the session `name` in that file.
    `f`, `executor`, `callback` and `timeout` are those of `Session.optimize`.
    """
    return _search(f, _full_spec("minimize", spec), db, name, executor, callback, timeout)


def maximize(
    f: Callable[[Any], Any],
    *,
    db: Database = None,
    name: str = "default",
    executor: Executor | None = None,
    callback: Callable[[Trial], bool | None] | None = None,
    timeout: float | None = None,
    **spec: Any,
) -> Status:
    """Like `minimize`, for the greatest value."""
    return _search(f, _full_spec("maximize", spec), db, name, executor, callback, timeout)


def _full_spec(direction: str, fields: Json) -> Json:
    spec = dict(fields)
    stop = dict(spec.get("stop") or {})
    for goal in _GOALS:
        if (value := spec.pop(goal, None)) is not None:
            if goal in stop:
                raise TypeError(f"{goal} is given twice: by itself, and in stop.")
            stop[goal] = value
    spec["stop"] = stop
    if spec.get("direction", direction) not in (direction, "match"):
        raise TypeError(f"{direction} cannot take direction={spec['direction']!r}.")
    objectives = spec.get("objectives")
    if objectives and isinstance(objectives, list | tuple):
        default = {"direction": spec.pop("direction", direction)}
        spec["objectives"] = [{**default, **o} if isinstance(o, Mapping) else o for o in objectives]
        return spec
    return {"direction": direction, **spec}


def _search(
    f: Callable[[Any], Any],
    spec: Json,
    db: Database,
    name: str,
    executor: Executor | None,
    callback: Callable[[Trial], bool | None] | None,
    timeout: float | None,
) -> Status:
    with private_daemon(db, _WORKER) as client:
        is_new = all(summary.name != name for summary in client.list())
        session = client.create(name, spec) if is_new else _resume(client, name, spec)
        before = session.status()
        if before.stopped:
            warnings.warn(_nothing_run(before), stacklevel=_CALLER)
            return before
        has_limit = timeout is not None or session.spec()["stop"].keys() & set(_GOALS)
        most = None if has_limit else _TRIALS_PER_VARIABLE * before.dimension
        status = session.optimize(f, executor, max_trials=most, timeout=timeout, callback=callback)
    if most and not status.stopped and status.evaluations - before.evaluations >= most:
        advice = "Give max_evaluations, target or timeout to choose when it ends."
        warnings.warn(f"The search did not converge in {most} trials. {advice}", stacklevel=_CALLER)
    return status


def _resume(client: Client, name: str, spec: Json) -> Session:
    """Opens the session, of which only the rules for stopping may differ."""
    try:
        session = client.create(name, {key: spec[key] for key in spec if key != "stop"})
    except ConflictError as error:
        raise ConflictError(
            f"The db already has a search named {name!r}, which differs in"
            f" {(error.field or 'its spec').lstrip('/')}. Pass another name or another db.",
            error.code,
            error.field,
            error.status,
            error.raw,
        ) from None
    stored, stop = session.spec()["stop"], spec["stop"]
    if any(goal in stop for goal in _GOALS):
        stop = {**{goal: None for goal in _GOALS if goal in stored}, **stop}
    if any(stored.get(rule) != value for rule, value in stop.items()):
        session.patch(stop=stop)
    # The trials of a killed call would hold their share of the budget until their leases ended.
    for trial in list(session.trials("pending")):
        if trial.worker == _WORKER:
            session.tell(trial, status="skipped", note="The worker was killed.")
    return session


def _nothing_run(status: Status) -> str:
    codes = [reason.code for reason in status.stop_reasons]
    if "target" in codes:
        advice = "To go on, pass a harder target, or max_evaluations alone."
    elif "max_evaluations" in codes:
        advice = "To go on, pass a larger max_evaluations."
    else:
        advice = "To search again, pass another name."
    return (
        f"Nothing was run: {status.name!r} had stopped after {status.evaluations} evaluations"
        f" ({', '.join(codes)}). {advice}"
    )
