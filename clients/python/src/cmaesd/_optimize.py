"""The loop that keeps an executor's slots filled with trials."""

import contextlib
import queue
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Any

from ._allowance import Allowance
from ._channel import LONG_POLL, MOST_NUMBERS, MOST_ROWS, Channel, culprit, skipped
from ._errors import ConflictError, ExecutorError, ObjectiveError
from ._evaluate import Evaluation, as_note, evaluate
from ._executors import LASTING_FAILURES, RECOUNT_SECONDS, Inline, Slots
from ._leases import Leases
from ._progress import Progress
from ._records import Json, Receipt, Status, Trial
from ._transport import Request, log

# A function that has worked before is given this many times `max_errors`.
_PROVEN_FACTOR = 10
# An executor is broken once it has lost all its slots' calls this many times over, in a row.
_LOST_ROUNDS = 3
_LEAST_LOSSES = 10
_POLL_PARTING_SECONDS = 1.0


class Poll:
    """A long poll. It has its own thread, since it may be waiting for results that we must tell."""

    def __init__(
        self, channel: Channel, count: int, lease: float, wait: float, wake: Callable[[], None]
    ):
        self.count = count
        self.reply: Future[Json] = Future()
        self._channel = channel
        self._wake = wake
        request = channel.asking(count, lease, wait)
        self.thread = threading.Thread(
            target=self._send, args=(request,), name="cmaesd-poll", daemon=True
        )

    def _send(self, request: Request) -> None:
        try:
            self.reply.set_result(self._channel.send(request))
        except Exception as error:
            self.reply.set_exception(error)
        self._wake()

    def abandon(self) -> None:
        """Whatever it has brought, or brings later, is given back."""
        self.reply.add_done_callback(self._give_back)

    def _give_back(self, reply: Future[Json]) -> None:
        if not reply.exception():
            ids = [trial.id for trial in self._channel.trials_in(reply.result())]
            self._channel.give_back(ids, "The worker left.")


class Run:
    """One call of `optimize`. All of its state belongs to the calling thread.

    A trial is leased from the reply that brings it until the reply to its tell. In between it is
    in `_running`, then perhaps in `_withheld`, then in `_results`.
    """

    def __init__(
        self,
        channel: Channel,
        f: Callable[[Any], object],
        executor: Executor | None,
        jobs: int | None,
        lease: float,
        max_errors: int | None,
        progress: bool | None,
        allowance: Allowance,
    ) -> None:
        if not callable(f):
            raise TypeError("f must be a function.")
        if jobs is not None and (jobs < 1 or (executor is None and jobs > 1)):
            raise ValueError("jobs must be at least 1, and more than 1 needs an executor.")
        if max_errors is not None and max_errors < 1:
            raise ValueError("max_errors must be at least 1, or None.")
        self._channel = channel
        self._f = f
        self._executor = Inline() if executor is None else executor
        self._slots = Slots(self._executor, jobs)
        self._leases = Leases(channel, lease)
        self._max_errors = max_errors
        self._allowance = allowance

        self._running: dict[Future[Evaluation], int] = {}
        self._withheld: list[Json] = []  # exceptions, until we know that f can work at all
        self._results: list[Json] = []
        self._wakeups: queue.SimpleQueue[None] = queue.SimpleQueue()
        self._unanswered: Request | None = None
        self._poll: Poll | None = None
        self._stopped = False
        self._starved = False  # the last ask brought less than we wanted

        self._proven = False  # f has returned
        self._errors = 0  # in a row
        self._last_error: Evaluation | None = None
        self._losses = 0  # in a row

        status = channel.status()
        self._was_stopped = status.stopped
        self._largest_ask = max(1, min(MOST_ROWS, MOST_NUMBERS // status.dimension))
        self._progress = Progress(progress, status, channel)

    def complete(self) -> Status:
        with self._leases, contextlib.closing(self._progress):
            try:
                while self._step():
                    pass
            except BaseException as error:
                self._leave(f"The worker left with {type(error).__name__}.")
                raise
            self._leave("The session stopped." if self._stopped else "The worker left.")
            status = self._channel.status()
            self._progress.finish(status)
        if self._errors and not self._proven and self._max_errors and not status.best:
            raise self._broken_objective()
        if self._was_stopped and status.stopped and not self._allowance.started:
            log.warning("%s", _nothing_was_run(status))
        return status

    def _step(self) -> bool:
        """Sends one request, or waits for one event. Returns whether anything is left to do."""
        self._collect()
        if self._poll and self._poll.reply.done():
            poll, self._poll = self._poll, None
            self._accept(poll.reply.result(), poll.count)
            return True
        if not self._running:
            self._judge_objective()

        wanted = self._wanted()
        if self._results or (wanted and not self._starved):
            self._exchange(wanted)
            return True
        if self._is_ending() and not self._running:
            return False
        if wanted and not self._poll:
            wait = min(LONG_POLL, self._allowance.seconds)
            self._poll = Poll(self._channel, wanted, self._leases.seconds, wait, self._wake)
            self._poll.thread.start()
        with contextlib.suppress(queue.Empty):
            self._wakeups.get(timeout=RECOUNT_SECONDS)
        return True

    def _wake(self, _: object = None) -> None:
        self._wakeups.put(None)

    def _is_ending(self) -> bool:
        return self._stopped or not self._allowance.trials

    def _wanted(self) -> int:
        if self._is_ending() or self._is_suspect():
            return 0
        try:
            slots = self._slots.count()
        except Exception as error:
            raise _broken_executor(error) from error
        polled = self._poll.count if self._poll else 0
        free = min(slots - len(self._running), self._allowance.trials) - polled
        return int(max(0, min(free, self._largest_ask)))

    def _exchange(self, wanted: int) -> None:
        """Tells the results, and asks for `wanted` trials."""
        channel, lease = self._channel, self._leases.seconds
        if self._results and self._allowance.callback:
            # The callback decides first whether there is a next trial.
            wanted, self._starved = 0, False
        if self._results:
            self._unanswered = channel.telling(self._results, wanted, lease)
        else:
            self._unanswered = channel.asking(wanted, lease)
        try:
            reply = channel.send(self._unanswered)
        except Exception as error:
            self._unanswered = None
            if not isinstance(error, ConflictError) or (at := culprit(error)) is None:
                raise
            log.warning("A result is dropped, since its trial already has one: %s", error)
            self._leases.release([self._results.pop(at)["id"]])
            return
        told, self._results = self._results, []
        if told:
            self._leases.release(result["id"] for result in told)
            self._progress.show(Receipt(reply))
        self._accept(reply, wanted)
        if self._allowance.callback:
            self._report(told)

    def _report(self, told: list[Json]) -> None:
        for result in told:
            if result.get("status") != "skipped":
                self._allowance.report(self._channel.trial(result["id"]))

    def _accept(self, reply: Json, wanted: int) -> None:
        trials = self._channel.trials_in(reply)
        self._leases.hold(trial.id for trial in trials)
        self._unanswered = None
        self._stopped = reply["state"] == "stopped"
        if wanted:
            self._starved = len(trials) < wanted
        for trial in trials:
            if self._allowance.trials:
                self._submit(trial)
            else:
                self._results.append(skipped(trial.id, "The worker left."))

    def _submit(self, trial: Trial) -> None:
        setting = trial.params if "params" in trial.raw else trial.x
        ticket, objectives = f"{trial.uid}/{trial.id}", self._channel.objectives
        try:
            future = self._executor.submit(evaluate, self._f, setting, ticket, objectives)
        except Exception as error:
            raise _broken_executor(error) from error
        self._running[future] = trial.id
        self._allowance.started += 1
        # Unlike concurrent.futures.wait, a callback hears of every cancellation.
        future.add_done_callback(self._wake)

    def _collect(self) -> None:
        while not self._wakeups.empty():
            self._wakeups.get()
        for future in [future for future in self._running if future.done()]:
            if future.cancelled():
                self._record_loss(self._running.pop(future), None)
            elif (error := future.exception()) is not None:
                self._record_loss(self._running.pop(future), error)
            else:
                self._record(self._running[future], future.result())
                del self._running[future]

    def _record(self, trial_id: int, evaluation: Evaluation) -> None:
        if evaluation.fields is None:
            raise ObjectiveError(str(evaluation.complaint), "bad_return")
        self._losses = 0
        result = {**evaluation.fields, "id": trial_id}
        if evaluation.complaint is None:
            self._proven = True
            self._errors = 0
            self._release_withheld()
            self._results.append(result)
        else:
            self._errors += 1
            self._last_error = evaluation
            is_trusted = self._proven or self._max_errors is None
            (self._results if is_trusted else self._withheld).append(result)

    def _release_withheld(self) -> None:
        self._results, self._withheld = self._results + self._withheld, []

    def _record_loss(self, trial_id: int, error: BaseException | None) -> None:
        """The call was cancelled or lost, which says nothing about its point."""
        if isinstance(error, KeyboardInterrupt | SystemExit):
            raise error
        if isinstance(error, LASTING_FAILURES):
            raise _broken_executor(error) from error
        reason = "cancelled" if error is None else f"{type(error).__name__}: {error}"
        self._results.append(skipped(trial_id, as_note(f"The executor lost the call: {reason}")))
        self._allowance.started -= 1
        self._losses += 1
        if self._losses >= max(_LEAST_LOSSES, _LOST_ROUNDS * self._slots.count()):
            detail = f"The executor lost {self._losses} calls in a row. The last: {reason}"
            raise ExecutorError(detail, "calls_lost") from error

    def _is_suspect(self) -> bool:
        """Then we start no more calls. Bad points often fail first, so those under way decide."""
        factor = _PROVEN_FACTOR if self._proven else 1
        return self._max_errors is not None and self._errors >= factor * self._max_errors

    def _judge_objective(self) -> None:
        """Called while no call is under way."""
        if self._is_suspect():
            raise self._broken_objective()
        if self._withheld and (self._starved or self._is_ending()):
            # Nothing more is handed out until these are told.
            counts = self._channel.status().trials
            if not counts["completed"] and counts["pending"] <= len(self._withheld):
                raise self._broken_objective()
            self._release_withheld()

    def _broken_objective(self) -> ObjectiveError:
        assert self._last_error
        error = ObjectiveError(
            f"The function raised in {self._errors} calls in a row. If that is to be expected,"
            f" pass max_errors=None or return NaN. The last:\n\n{self._last_error.complaint}",
            "only_errors",
        )
        error.__cause__ = self._last_error.exception
        return error

    def _leave(self, note: str) -> None:
        """Tells every finished result, and gives back all other trials."""
        if self._poll:
            self._poll.abandon()
        if self._unanswered:
            self._leases.hold(self._channel.recover(self._unanswered))
        for future, trial_id in self._running.items():
            if not future.cancel() and future.done() and not future.exception():
                with contextlib.suppress(ObjectiveError):
                    self._record(trial_id, future.result())
        results = {trial_id: skipped(trial_id, note) for trial_id in sorted(self._leases.ids)}
        results.update({result["id"]: result for result in self._results})
        self._channel.hand_in(list(results.values()))
        if self._poll and self._poll.thread.is_alive():
            # What we gave back may have gone straight to our own poll.
            self._poll.thread.join(_POLL_PARTING_SECONDS)


def _nothing_was_run(status: Status) -> str:
    reasons = {reason.code: reason.detail for reason in status.stop_reasons}
    if "target" in reasons:
        step = 'remove the target with session.patch(stop={"target": None}), or set a harder one'
    elif "max_evaluations" in reasons:
        step = f"run it again with a max_evaluations above {status.evaluations}"
    elif "max_seconds" in reasons:
        step = 'raise the limit with session.patch(stop={"max_seconds": ...})'
    else:
        step = "call session.restart()"
    return (
        f"Nothing was run: the session {status.name!r} had already stopped."
        f" {' '.join(reasons.values())} To go on, {step}. To start afresh, use another name."
    )


def _broken_executor(error: BaseException) -> ExecutorError:
    detail = f"The executor cannot run the function: {type(error).__name__}: {error}"
    return ExecutorError(detail, "executor_broken")
