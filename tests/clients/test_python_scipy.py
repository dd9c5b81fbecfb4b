"""The package as a method of scipy.optimize.minimize."""

import pytest
from scipy import optimize

import cmaesd
from support.daemon import BUILD

pytestmark = pytest.mark.unsanitized


@pytest.fixture(autouse=True)
def built_daemon(monkeypatch):
    monkeypatch.setenv("CMAESD_DAEMON", str(BUILD / "cmaesd"))


def minimize(f=lambda x, to: (x[0] - to) ** 2, maxfev=30, **given):
    options = {"seed": 1, "maxfev": maxfev}
    return optimize.minimize(f, [0], (2,), cmaesd.scipy_method, options=options, **given)


def test_it_converges():
    result = minimize(maxfev=1000, tol=1e-3)
    assert result.success
    assert result.x == pytest.approx([2], abs=0.02)


@pytest.mark.parametrize(
    "limit",
    [
        {"bounds": [(None, 1)]},
        {"bounds": optimize.Bounds(-1, 1)},
        {"constraints": {"type": "ineq", "fun": lambda x: 1 - x[0]}},
        {"constraints": [optimize.LinearConstraint([[2]], ub=2)]},
    ],
)
def test_limits_hold(limit):
    result = minimize(**limit)
    assert 0.8 < result.x[0] <= 1
    assert result.nfev <= 30


def test_callbacks_errors_and_what_is_not_honoured():
    def halt(intermediate_result):
        raise StopIteration

    with pytest.warns(optimize.OptimizeWarning, match="jac"):
        result = minimize(callback=halt, jac=lambda x, to: x)
    assert (result.status, result.nfev) == (99, 1)
    with pytest.raises(ZeroDivisionError):
        minimize(lambda x, to: 1 / 0)
    with pytest.raises(ValueError, match="equality"):
        minimize(constraints={"type": "eq", "fun": sum})
