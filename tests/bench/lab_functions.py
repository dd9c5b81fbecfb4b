"""Smooth bounded functions of 3 to 6 parameters, on the unit cube, each with a minimum of 0."""

import numpy as np

# The constants of Hartmann's functions, from Dixon and Szegö 1978.
DEPTHS = np.array([1.0, 1.2, 3.0, 3.2])
WIDTHS_3 = np.array([[3, 10, 30], [0.1, 10, 35], [3, 10, 30], [0.1, 10, 35]])
CENTRES_3 = 1e-4 * np.array(
    [[3689, 1170, 2673], [4699, 4387, 7470], [1091, 8732, 5547], [381, 5743, 8828]]
)
WIDTHS_6 = np.array(
    [
        [10, 3, 17, 3.5, 1.7, 8],
        [0.05, 10, 17, 0.1, 8, 14],
        [3, 3.5, 1.7, 10, 17, 8],
        [17, 8, 0.05, 10, 0.1, 14],
    ]
)
CENTRES_6 = 1e-4 * np.array(
    [
        [1312, 1696, 5569, 124, 8283, 5886],
        [2329, 4135, 8307, 3736, 1004, 9991],
        [2348, 1451, 3522, 2883, 3047, 6650],
        [4047, 8828, 8732, 5743, 1091, 381],
    ]
)


def hartmann(widths, centres, depth):
    return lambda u: depth - DEPTHS @ np.exp(-np.sum(widths * (u - centres) ** 2, axis=1))


def make(name, seed):
    """The dimension and the function. The seed moves and turns those that are not classics."""
    n = DIMENSIONS[name]
    random = np.random.default_rng([seed, n])
    optimum = random.uniform(0.15, 0.85, n)
    turn = np.linalg.qr(random.normal(size=(n, n)))[0]
    stretch = np.geomspace(1, 4, n)

    def z(u):
        return stretch * (turn @ (u - optimum))

    def rosenbrock(u):
        x = 1 + 2 * (u - optimum)
        return np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2)

    def reaction(u):
        # A yield that rises slowly with each knob, and then collapses.
        t = 4 * (u - optimum)
        return 1 - np.exp(-np.sum(np.exp(t) - 1 - t) / n)

    def on_a_bound(u):
        return 2 * u[0] + u[0] * u[1] + np.sum(np.cosh(3 * (u - optimum)[1:]) - 1)

    functions = {
        "bowl": lambda u: np.sum(z(u) ** 2),
        "peak": lambda u: 1 - np.exp(-np.sum(z(u) ** 2) / 2),
        "saturating": lambda u: np.log1p(np.sum(z(u) ** 2) * 4),
        "quartic": lambda u: np.sum(z(u) ** 4 + z(u) ** 2 / 4),
        "Rosenbrock": rosenbrock,
        "reaction": reaction,
        "on a bound": on_a_bound,
        "Hartmann 3": hartmann(WIDTHS_3, CENTRES_3, 3.8627797873327),
        "Hartmann 6": hartmann(WIDTHS_6, CENTRES_6, 3.3223680114156),
    }
    return n, functions[name]


DIMENSIONS = {
    "bowl": 6,
    "peak": 4,
    "saturating": 3,
    "quartic": 4,
    "Rosenbrock": 3,
    "reaction": 5,
    "on a bound": 4,
    "Hartmann 3": 3,
    "Hartmann 6": 6,
}
