"""Textbook test functions, each with a least value of 0."""

from functools import cache

import numpy as np


@cache
def _coefficients(n):
    return np.logspace(0, 6, n)


@cache
def _rotation(n):
    """The orthogonal matrix of the type IV cosine transform: dense, and needs no seed."""
    k = np.arange(n) + 0.5
    return np.sqrt(2 / n) * np.cos(np.pi / n * np.outer(k, k))


def sphere(x):
    return x @ x


def ellipsoid(x):
    return _coefficients(len(x)) @ x**2


def rotated_ellipsoid(x):
    return ellipsoid(_rotation(len(x)) @ x)


def rosenbrock(x):
    return 100 * sphere(x[:-1] ** 2 - x[1:]) + sphere(x[:-1] - 1)


def summed_rosenbrock(x):
    """Rounds differently from the one above, which changes the course of a seeded run."""
    return float(np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2))


def cigar(x):
    return x[0] ** 2 + 1e6 * sphere(x[1:])


def discus(x):
    return 1e6 * x[0] ** 2 + sphere(x[1:])


def rastrigin(x):
    return sphere(x) + 10 * np.sum(1 - np.cos(2 * np.pi * x))


def half_outside_sphere(x):
    """Centred at -1 in half of the variables and +1 in the rest; 0 is the least for x >= 0."""
    outside, inside = np.array_split(x, 2)
    return outside @ (outside + 2) + sphere(inside - 1)
