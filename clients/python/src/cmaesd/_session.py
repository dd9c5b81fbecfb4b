"""One search."""

import contextlib
import operator
import os
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import Any, Literal, SupportsFloat, SupportsIndex

from ._allowance import Allowance
from ._channel import MOST_NUMBERS, Channel, given, pages, with_query
from ._errors import ConflictError
from ._frame import data_frame
from ._leases import Leases
from ._optimize import Run
from ._records import (
    Front,
    Generation,
    Hypervolume,
    Json,
    Model,
    Point,
    Prediction,
    Receipt,
    SheetReceipt,
    Status,
    Trial,
)
from ._transport import Request, encode

TrialOrId = Trial | SupportsIndex
# A value, or the readings of several objectives in the spec's order or by name. An array counts as
# SupportsFloat. Where a whole result is expected, a dict may have its fields.
Outcome = SupportsFloat | Sequence[SupportsFloat | None] | Mapping[str, Any]
# A trial or the recommendation, parameters by name, or a vector.
Setting = Point | Mapping[str, Any] | Iterable[Any]

DEFAULT_LEASE = 60.0
_PAGE_ROWS = 1000
_MOST_PREDICTIONS = 2000
_SHEET_TYPES = {
    ".csv": "text/csv",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def _plain_setting(setting: Setting) -> Json | list[Any]:
    if isinstance(setting, Point):
        return setting.params if "params" in setting.raw else list(setting.raw["x"])
    return dict(setting) if isinstance(setting, Mapping) else list(setting)


def _steering(setting: Setting | None, same: Iterable[str | int] | None) -> Json:
    return {
        "given": None if setting is None else _plain_setting(setting),
        "same": same if same is None or isinstance(same, str) else list(same),
    }


class Session:
    """A search on the daemon, from `Client.create` or `Client.open`.

    Asks, tells and restarts are bound to `uid`: they never reach a later session of the same name.
    """

    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._untold: set[int] = set()  # handed out by `work`

    @property
    def name(self) -> str:
        return self._channel.name

    @property
    def uid(self) -> str:
        return self._channel.uid

    def __repr__(self) -> str:
        return f"<Session {self.name!r} at {self._channel.transport.url}>"

    def spec(self) -> dict[str, Any]:
        """The current spec, with its defaults filled in."""
        return self._channel.settings.typed_spec(self._channel.get())

    def status(self) -> Status:
        return self._channel.status()

    def model(self) -> Model:
        """What the results say. While there is no model, that is a ConflictError, `no_model`."""
        return Model(self._channel.get("/model"))

    def predict(self, setting: Setting) -> Prediction:
        """What the model expects of a setting. It changes nothing, and fails as `model` does."""
        return self.predict_many([setting])[0]

    def predict_many(self, settings: Iterable[Setting]) -> list[Prediction]:
        """The same for any number of settings, such as the rows of an array."""
        plain = map(_plain_setting, settings)
        points = [{"params" if isinstance(point, dict) else "x": point} for point in plain]
        points = [self._channel.settings.sent(point) for point in points]
        rows = []
        for start in range(0, len(points), _MOST_PREDICTIONS):
            body = encode({"points": points[start : start + _MOST_PREDICTIONS], "uid": self.uid})
            # It only reads, so it has no key: the daemon would store the reply under one.
            request = Request("POST", f"{self._channel.path}/predict", body)
            rows += self._channel.send(request)["predictions"]
        return [Prediction(row) for row in rows]

    def front(self) -> Front:
        """The whole front. With one objective, that is a ConflictError, `single_objective`."""
        limit = self._page_rows()
        page = self._channel.get("/front", limit=limit)
        rows = page["trials"]
        while page["next"] is not None:
            page = self._channel.get("/front", limit=limit, after=page["next"])
            rows += page["trials"]
        return Front({**page, "trials": rows}, self.uid)

    def hypervolume(self) -> Hypervolume:
        """How the front has grown, in up to 200 steps. It fails as `front` does."""
        return Hypervolume(self._channel.get("/hypervolume"))

    def prefer(
        self,
        *,
        limits: Mapping[str, SupportsFloat | None] | None = None,
        weights: Mapping[str, SupportsFloat | None] | None = None,
    ) -> Status:
        """Changes limits and weights of several objectives, by name, and so moves the compromise.

        None removes a limit, or resets a weight to 1. What is not named stays as it is.
        """
        changes: dict[str, Json] = {}
        for field, numbers in (("limit", limits), ("weight", weights)):
            if not isinstance(numbers, Mapping | None):
                raise TypeError(f"{field}s must be a dict from an objective's name to a number.")
            for name, number in (numbers or {}).items():
                changes.setdefault(name, {})[field] = number
        if changes:
            self.patch(objectives=changes)
        return self.status()

    def history(self, limit: int | None = None) -> list[Generation]:
        """One row per generation, thinned evenly to `limit` rows (500)."""
        reply = self._channel.get("/history", limit=limit)
        return [Generation({"variables": reply["variables"], **r}) for r in reply["generations"]]

    def distribution(self) -> dict[str, Any]:
        """The search distribution: `variables`, `mean`, `sigma`, `covariance` or `variances`."""
        return self._channel.get("/distribution")

    def trial(self, trial: TrialOrId) -> Trial:
        """A trial as the daemon has it now."""
        return self._channel.trial(self._id(trial))

    def trials(self, status: str | None = None, *, after: int | None = None) -> Iterator[Trial]:
        """The recorded trials by id, read a page at a time. It hands none out."""
        query = {"status": status, "after": after, "limit": self._page_rows()}
        for row in pages(self._channel.transport, f"{self._channel.path}/trials", "trials", query):
            self._channel.settings.restore(row)
            yield Trial(row, self.uid)

    def to_pandas(self, status: str | None = None) -> Any:
        """The trials as a DataFrame by id, with a column for each setting, result and metric."""
        objectives = self._channel.objectives
        results = objectives.names if objectives else ["value"]
        return data_frame(self.trials(status), results, self._channel.settings.categories)

    def patch(self, **fields: Any) -> dict[str, Any]:
        """Changes `stop`, `description`, bounds or choices, and returns the spec. None removes."""
        settings = self._channel.settings
        request = Request("PATCH", self._channel.path, encode(settings.sent_patch(fields)))
        return settings.typed_spec(self._channel.send(request))

    def restart(self, *, from_: str | None = None, **fields: Any) -> Status:
        """Starts a new run. It takes `from_`, `population`, `sigma0`, `x0`, `params` and `stop`."""
        body = {**given(**{"from": from_}), **self._channel.settings.sent(fields), "uid": self.uid}
        request = Request.once(f"{self._channel.path}/restart", body)
        return Status(self._channel.send(request))

    def ask(
        self,
        *,
        lease: float | None = None,
        wait: float | None = None,
        given: Setting | None = None,
        same: Iterable[str | int] | None = None,
    ) -> Trial | None:
        """A new trial, or None if the session has stopped.

        While none can be handed out it waits: without end, or for `wait` seconds and then gives
        None. The trial expires `lease` seconds after its last heartbeat, and by default never.

        It has the settings in `given`, and the rest are chosen to suit; in a vector, None is free.
        With all of them given it is that very trial, even in a session that has stopped.
        """
        return next(iter(self.ask_many(1, lease=lease, wait=wait, given=given, same=same)), None)

    def ask_many(
        self,
        count: int | Literal["generation"] = "generation",
        *,
        lease: float | None = None,
        wait: float | None = None,
        given: Setting | None = None,
        same: Iterable[str | int] | None = None,
    ) -> list[Trial]:
        """Up to `count` new trials. It is empty where `ask` would give None.

        They share one setting of each parameter in `same`: names, or in a vector indices.
        """
        return self._channel.ask(count, lease, wait, **_steering(given, same))

    def tell(
        self,
        trial: TrialOrId,
        value: Outcome | None = None,
        *,
        status: Literal["completed", "failed", "skipped"] | None = None,
        note: str | None = None,
        **fields: Any,
    ) -> Receipt:
        """Records a value, or a status in its place. Other keywords go into the result as given.

        With several objectives, `value` has their readings: in the spec's order, or as a dict by
        name, in which a list is replicates. None or NaN is a missing reading.
        """
        objectives = self._channel.objectives
        told = objectives.fields(value) if objectives and value is not None else given(value=value)
        result = {**told, **given(status=status, note=note), **fields, "id": self._id(trial)}
        return self.tell_many([result])

    def tell_many(
        self, results: Iterable[tuple[TrialOrId, Outcome] | Mapping[str, Any]]
    ) -> Receipt:
        """Records all results or none: pairs of a trial and its value or fields, or whole dicts."""
        rows = [self._result(result) for result in results]
        return self._send_results(self._channel.telling(rows))

    def rank(self, ranking: Iterable[TrialOrId | list[TrialOrId]]) -> Receipt:
        """Records trials in place of values, best first. An inner list is a tie."""
        places = [place if isinstance(place, list | tuple) else [place] for place in ranking]
        body = {"ranking": [[self._id(t) for t in place] for place in places], "uid": self.uid}
        return self._send_results(Request.once(f"{self._channel.path}/tell", body))

    def upload(
        self,
        file: str | os.PathLike[str] | bytes,
        *,
        columns: Mapping[str, str | None] | None = None,
        ids: Literal["ignore", "keep"] | None = None,
        skip: Iterable[int] = (),
        cells: Iterable[Mapping[str, Any]] = (),
        sheet: str | None = None,
        decimal: Literal["point", "comma"] | None = None,
        dry_run: bool = False,
    ) -> SheetReceipt:
        """Records all results of a CSV, .xlsx or .ods file, or none. It takes a path or the bytes.

        `columns` maps a heading to its meaning, or to None to leave it out. `ids="ignore"` says
        that the ids are your own, `skip` has rows to leave out, `cells` settles unclear cells, and
        `sheet` names one of a workbook. `dry_run` keeps nothing. A refusal lists each problem in
        its `errors`.
        """
        content = file if isinstance(file, bytes) else Path(file).read_bytes()
        settled = list(cells)
        query = {
            "columns": encode(columns) if columns else None,
            "ids": ids,
            "skip": ",".join(str(operator.index(row)) for row in skip) or None,
            "cells": encode(settled) if settled else None,
            "sheet": sheet,
            "decimal": decimal,
            "dry_run": "true" if dry_run else None,
            "uid": self.uid,
        }
        request = Request.upload(with_query(f"{self._channel.path}/tell", query), content)
        send = self._channel.send
        return SheetReceipt(send(request) if dry_run else self._send_results(request).raw)

    def download(
        self, path: str | os.PathLike[str], status: str | None = None, **query: Any
    ) -> None:
        """Saves the trials as .xlsx or .csv, by the path's ending. `"pending"` gives a worksheet.

        Other keywords, such as `after` or `dialect`, go into the query as given.
        """
        ending = Path(path).suffix.lower()
        if ending not in _SHEET_TYPES:
            raise ValueError(f"{os.fspath(path)!r} must end in .xlsx or .csv.")
        route = with_query(f"{self._channel.path}/trials{ending}", {"status": status, **query})
        Path(path).write_bytes(self._channel.transport.download(route, _SHEET_TYPES[ending]))

    def export(self, path: str | os.PathLike[str]) -> None:
        """Saves the whole session as one file, for `Client.import_session`."""
        route = f"{self._channel.path}/export"
        Path(path).write_bytes(self._channel.transport.download(route, "application/json"))

    def correct(self, trial: TrialOrId, **fields: Any) -> Trial:
        """Changes `value`, `values`, `constraints`, `status`, `note` or `metrics`, on record.

        With several objectives, `objectives={"cost": 3.2}` changes the readings that it names.

        If the trial that comes back has `learned`, `relearn` undoes the effect of the old result.
        """
        path = f"{self._channel.path}/trials/{self._id(trial)}"
        request = Request(
            "PATCH", path, encode({**self._channel.settings.sent(fields), "uid": self.uid})
        )
        return Trial(self._channel.send(request), self.uid)

    def relearn(self) -> Status:
        """Undoes what the search learned from results that were corrected since."""
        request = Request.once(f"{self._channel.path}/relearn", {"uid": self.uid})
        return Status(self._channel.send(request))

    def heartbeat(
        self, trials: Iterable[TrialOrId], *, lease: float | None = None
    ) -> dict[int, str]:
        """Starts the trials' leases over, and returns the status of each by id."""
        return self._channel.heartbeat([self._id(trial) for trial in trials], lease)

    @contextlib.contextmanager
    def keep_alive(
        self, trials: Iterable[TrialOrId], *, lease: float = DEFAULT_LEASE
    ) -> Iterator[None]:
        """Sends heartbeats for these trials in the background during a `with` block."""
        with Leases(self._channel, lease) as leases:
            leases.hold(self._id(trial) for trial in trials)
            self.heartbeat(leases.ids, lease=lease)
            yield

    def work(self, *, lease: float = DEFAULT_LEASE) -> Generator[Trial, None, None]:
        """New trials, one at a time, until the session stops. Tell each before taking the next.

        The trial in hand is kept alive by heartbeats. If the loop is left before it is told, it is
        given back as skipped.
        """
        pid = os.getpid()
        with Leases(self._channel, lease) as leases:
            while trial := self.ask(lease=lease):
                try:
                    self._untold.add(trial.id)
                    leases.hold([trial.id])
                    yield trial
                    if trial.id in self._untold and self.trial(trial).status == "pending":
                        raise RuntimeError(
                            f"Trial {trial.id} was not told. Tell each trial before the next, if"
                            " only as skipped. To read the recorded trials, use trials()."
                        )
                except BaseException:
                    # A forked child that ends closes its copy of this generator.
                    if trial.id in self._untold and os.getpid() == pid:
                        self._channel.give_back([trial.id], "The worker left its loop.")
                    raise
                finally:
                    self._untold.discard(trial.id)
                    leases.release([trial.id])

    def __iter__(self) -> Iterator[Trial]:
        """The same as `work()`."""
        return self.work()

    def optimize(
        self,
        f: Callable[[Any], Outcome],
        executor: Executor | None = None,
        *,
        jobs: int | None = None,
        lease: float = DEFAULT_LEASE,
        max_errors: int | None = 10,
        progress: bool | None = None,
        max_trials: int | None = None,
        timeout: float | None = None,
        callback: Callable[[Trial], object] | None = None,
    ) -> Status:
        """Evaluates `f` until the session stops, and returns its status.

        `f` takes a trial's `x` or `params`, and returns a number or a dict of result fields. NaN
        or an exception makes the trial `failed`. But if the first `max_errors` calls all raise, or
        later ten times as many in a row, that is an ObjectiveError. With several objectives it
        returns their readings, as `tell` takes them; a dict may have other fields beside them.

        It runs in this thread, or `jobs` at a time on `executor`: by default as many as that has
        slots. The progress bar shows by default on a terminal and in a notebook. However the call
        ends, finished results are told and the other trials are given back as skipped.

        This call starts at most `max_trials`, and none after `timeout` seconds or once `callback`
        has returned True; calls under way finish. `callback` gets each trial once it is told.
        """
        allowance = Allowance(max_trials, timeout, callback)
        run = Run(self._channel, f, executor, jobs, lease, max_errors, progress, allowance)
        return run.complete()

    def _page_rows(self) -> int:
        return max(1, min(_PAGE_ROWS, MOST_NUMBERS // self.status().dimension))

    def _send_results(self, request: Request) -> Receipt:
        receipt = Receipt(self._channel.send(request))
        self._untold.difference_update([row["id"] for row in receipt.results])
        return receipt

    def _id(self, trial: TrialOrId) -> int:
        if not isinstance(trial, Trial):
            return operator.index(trial)
        if trial.uid not in (None, self.uid):
            raise ConflictError(f"Trial {trial.id} belongs to another session.", "uid_conflict")
        return trial.id

    def _result(self, result: tuple[TrialOrId, Outcome] | Mapping[str, Any]) -> Json:
        objectives = self._channel.objectives
        if isinstance(result, Mapping):
            if objectives and result.get("objectives") is not None:
                return {**result, **objectives.fields({"objectives": result["objectives"]})}
            return dict(result)
        trial, outcome = result
        if objectives and outcome is not None:
            return {**objectives.fields(outcome), "id": self._id(trial)}
        fields = outcome if isinstance(outcome, Mapping) else {"value": outcome}
        return {**fields, "id": self._id(trial)}
