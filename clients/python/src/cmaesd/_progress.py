"""The progress bar."""

import sys
import warnings
from typing import Any

from ._records import Json, Receipt, Status


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def _describe_best(value: float, objective: Json) -> str:
    target = objective.get("target")
    words = ["best", objective.get("name"), f"{value:.6g}", objective.get("unit")]
    return " ".join(filter(None, words)) + ("" if target is None else f" (target {target:.6g})")


class Progress:
    """Shows the session's evaluations, which include those of other workers."""

    def __init__(self, wanted: bool | None, status: Status, spec: Json) -> None:
        self._objective = spec.get("objectives", [{}])[0]
        budget = spec.get("stop", {}).get("max_evaluations")
        self._bar: Any = None
        if wanted or (wanted is None and _is_watched()):
            with warnings.catch_warnings():
                # In a notebook without widgets it warns, and then draws a good bar in text.
                warnings.simplefilter("ignore")
                from tqdm.auto import tqdm
            self._bar = tqdm(
                desc=status.name, total=budget, initial=status.evaluations, unit=" trials"
            )

    def show(self, receipt: Receipt) -> None:
        self._advance(receipt.evaluations, receipt.best_value)

    def finish(self, status: Status) -> None:
        self._advance(status.evaluations, status.best.value if status.best else None)

    def _advance(self, evaluations: int, best: float | None) -> None:
        if self._bar is not None:
            if best is not None:
                self._bar.set_postfix_str(_describe_best(best, self._objective), refresh=False)
            self._bar.update(evaluations - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
