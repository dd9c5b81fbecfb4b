"""A `method` for `scipy.optimize.minimize`. Only a call needs scipy."""

import importlib
import inspect
import math
import warnings
from collections.abc import Callable
from typing import Any

from ._local import local
from ._records import Json, Status, Trial

_TRIALS_PER_VARIABLE = 1000


def _bounds(bounds: Any, size: int) -> Json:
    import numpy

    if bounds is None:
        return {}
    sides = (bounds.lb, bounds.ub) if hasattr(bounds, "lb") else zip(*bounds, strict=True)
    limits = [numpy.broadcast_to(numpy.array(side, dtype=float), size) for side in sides]
    lower, upper = ([b if math.isfinite(b) else None for b in side] for side in limits)
    return {"lower": lower, "upper": upper}


def _excesses(constraint: Any, x: Any) -> list[float]:
    """By how much `x` breaks each side of a constraint; at most 0 if it does not."""
    import numpy

    if isinstance(constraint, dict):
        values = constraint["fun"](x, *constraint.get("args", ()))
        low, high = 0.0, math.inf if constraint["type"].lower() == "ineq" else 0.0
    else:
        values = constraint.A @ x if hasattr(constraint, "A") else constraint.fun(x)
        low, high = constraint.lb, constraint.ub
        if numpy.any(constraint.keep_feasible):
            raise ValueError("cmaesd cannot honour keep_feasible in a constraint.")
    excesses = []
    for value, least, most in numpy.broadcast(numpy.ravel(values), low, high):
        if least == most:
            raise ValueError("cmaesd takes no equality here. Use minimize(linear_constraints=...).")
        excesses += [least - value] if math.isfinite(least) else []
        excesses += [value - most] if math.isfinite(most) else []
    return excesses


def _result(**fields: Any) -> Any:
    return importlib.import_module("scipy.optimize").OptimizeResult(**fields)


class _Search:
    """Calls the user's functions as scipy does: an exception ends the search."""

    def __init__(self, fun: Callable[[Any], Any], constraints: Any, callback: Any) -> None:
        is_list = isinstance(constraints, list | tuple)
        self._constraints = constraints if is_list else [constraints] if constraints else []
        self._fun, self._callback = fun, callback
        self._least = math.inf
        self.error: Exception | None = None
        self.halted = False

    def excesses(self, x: Any) -> list[float]:
        return [excess for c in self._constraints for excess in _excesses(c, x)]

    def evaluate(self, x: Any) -> Json:
        import numpy

        try:
            measured = {"constraints": self.excesses(x)} if self._constraints else {}
            return {"value": float(numpy.asarray(self._fun(x)).item()), **measured}
        except Exception as error:
            self.error = error
            return {"status": "failed"}

    def report(self, trial: Trial) -> bool:
        value = None if trial.feasible is False else trial.value
        if self._callback and value is not None and value < self._least:
            self._least = value
            try:
                if set(inspect.signature(self._callback).parameters) == {"intermediate_result"}:
                    self._callback(intermediate_result=_result(x=trial.x, fun=value))
                else:
                    self._callback(trial.x)
            except StopIteration:
                self.halted = True
        return self.halted or self.error is not None

    def verdict(self, status: Status) -> tuple[int, str]:
        if self.halted:
            return 99, "The callback raised StopIteration."
        if not status.best:
            return 2, "No trial was feasible and had a finite value."
        is_spent = any(reason.code == "max_evaluations" for reason in status.stop_reasons)
        return int(is_spent), " ".join(reason.detail for reason in status.stop_reasons)


def scipy_method(
    fun: Callable[..., Any],
    x0: Any,
    args: tuple[Any, ...] = (),
    *,
    bounds: Any = None,
    constraints: Any = (),
    callback: Callable[..., object] | None = None,
    tol: float | None = None,
    maxfev: int | None = None,
    seed: int | None = None,
    sigma0: Any = None,
    **unused: Any,
) -> Any:
    """For `scipy.optimize.minimize(fun, x0, method=cmaesd.scipy_method)`; needs no daemon."""
    if names := [name for name, value in unused.items() if value is not None]:
        warning = importlib.import_module("scipy.optimize").OptimizeWarning
        warnings.warn(f"cmaesd does not use {', '.join(names)}.", warning, stacklevel=3)
    search = _Search(lambda x: fun(x, *args), constraints, callback)
    stop: Json = {"max_evaluations": _TRIALS_PER_VARIABLE * len(x0) if maxfev is None else maxfev}
    stop.update({} if tol is None else {"tol_x": tol, "tol_value": tol})
    optional = {"seed": seed, "sigma0": sigma0, "constraints": len(search.excesses(x0)) or None}
    spec = {name: value for name, value in optional.items() if value is not None}
    spec.update(_bounds(bounds, len(x0)), x0=x0, stop=stop, restarts={"strategy": "none"})
    with local() as client:
        session = client.create("scipy", spec)
        status = session.optimize(search.evaluate, callback=search.report, progress=False)
    if search.error:
        raise search.error
    code, message = search.verdict(status)
    x, value = (status.best.x, status.best.value) if status.best else (x0, math.nan)
    counts = {"nfev": status.evaluations, "nit": status.generation}
    return _result(x=x, fun=value, success=code == 0, status=code, message=message, **counts)
