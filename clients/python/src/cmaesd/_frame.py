"""Trials as a table of pandas, which is optional."""

import importlib
from collections.abc import Container, Iterable
from typing import Any

from ._records import Json, Trial

_LAST = ("generation", "note", "worker", "asked_at", "told_at")


def _columns(prefix: str, member: Any) -> Json:
    if isinstance(member, list):
        return {f"{prefix}[{index}]": item for index, item in enumerate(member)}
    return dict(member or {})


def _row(trial: Trial) -> Json:
    raw = trial.raw
    return {
        "status": trial.status,
        **_columns("x", raw.get("params", raw.get("x"))),
        **(trial.objectives or ({"value": trial.value} if trial.value is not None else {})),
        **_columns("constraints", trial.constraints),
        **{key: raw[key] for key in ("feasible", "rank") if key in raw},
        **{f"metrics.{name}": value for name, value in (trial.metrics or {}).items()},
    }


def data_frame(trials: Iterable[Trial], results: list[str], categories: Container[str]) -> Any:
    try:
        pandas = importlib.import_module("pandas")
    except ImportError as error:
        raise ImportError("to_pandas needs pandas: pip install pandas", name="pandas") from error
    listed = list(trials)
    rows = [_row(trial) for trial in listed]
    index = pandas.Index([trial.id for trial in listed], name="id", dtype=int)
    # Left to itself, pandas would turn the choices None and 1 into NaN and 1.0.
    kinds = {name: object for row in rows[:1] for name in row if name in categories}
    kinds_of = {**kinds, **dict.fromkeys(results, float)}
    names = dict.fromkeys(["status", *(name for row in rows for name in row), *results])
    columns = {name: [row.get(name) for row in rows] for name in names}
    columns.update({name: [getattr(trial, name) for trial in listed] for name in _LAST})
    return pandas.DataFrame(
        {name: pandas.Series(cells, index, kinds_of.get(name)) for name, cells in columns.items()}
    )
