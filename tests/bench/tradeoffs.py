"""Small problems with several objectives, all to be minimised.

Each function gives the objectives and the constraints, which must be at most 0. It takes a number
for each parameter, or an array of them. A category is the index of its choice. RE names a problem
of the suite by Tanabe and Ishibuchi (2020).
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import moocore
import numpy as np
from numpy import cos, exp, pi, sin, sqrt

from bench import dense_front
from bench.cache import FRONT_PACKAGES, cached


def branin_currin(a, b):
    u, v = 15 * a - 5, 15 * b
    branin = (v - 5.1 * u**2 / (4 * pi**2) + 5 * u / pi - 6) ** 2 + (10 - 1.25 / pi) * cos(u) + 10
    ratio = np.polyval([2300, 1900, 2092, 60], a) / np.polyval([100, 500, 4, 20], a)
    return [branin, (1 - exp(-0.5 / np.maximum(b, 1e-9))) * ratio], []


def fonseca_fleming(*x):
    shift = 1 / sqrt(len(x))
    return [1 - exp(-sum((xi - centre) ** 2 for xi in x)) for centre in (shift, -shift)], []


def poloni(x, y):
    def mixed(a, b):
        first = 0.5 * sin(a) - 2 * cos(a) + sin(b) - 1.5 * cos(b)
        return first, 1.5 * sin(a) - cos(a) + 2 * sin(b) - 0.5 * cos(b)

    misfit = sum((aim - got) ** 2 for aim, got in zip(mixed(1, 2), mixed(x, y), strict=True))
    return [1 + misfit, (x + 3) ** 2 + (y + 1) ** 2], []


def kursawe(a, b, c):
    wells = -10 * (exp(-0.2 * np.hypot(a, b)) + exp(-0.2 * np.hypot(b, c)))
    return [wells, sum(abs(x) ** 0.8 + 5 * sin(x**3) for x in (a, b, c))], []


def zdt1(first, *rest):
    g = 1 + 9 * sum(rest) / len(rest)
    return [first, g - sqrt(first * g)], []


def zdt3(first, *rest):
    (_, smooth), _ = zdt1(first, *rest)
    return [first, smooth - first * sin(10 * pi * first)], []


def dtlz2(a, b, c, *rest):
    """With four objectives."""
    radius, objectives = 1 + sum((x - 0.5) ** 2 for x in rest), []
    for share in (a, b, c):
        objectives.append(radius * sin(share * pi / 2))
        radius = radius * cos(share * pi / 2)
    return [radius, *reversed(objectives)], []


def dtlz7(a, b, *rest):
    """With three objectives."""
    g = 1 + 9 * sum(rest) / len(rest)
    return [a, b, 3 * (1 + g) - sum(x * (1 + sin(3 * pi * x)) for x in (a, b))], []


def tanaka(a, b):
    ripples = 0.1 * cos(16 * np.arctan2(a, b))
    return [a, b], [1 + ripples - a**2 - b**2, 2 * ((a - 0.5) ** 2 + (b - 0.5) ** 2) - 1]


def osy(a, b, c, d, e, f):
    spread = 25 * (a - 2) ** 2 + (b - 2) ** 2 + (c - 1) ** 2 + (d - 4) ** 2 + (e - 1) ** 2
    return [-spread, sum(x**2 for x in (a, b, c, d, e, f))], [
        1 - (a + b) / 2,
        (a + b) / 6 - 1,
        (b - a) / 2 - 1,
        (a - 3 * b) / 2 - 1,
        ((c - 3) ** 2 + d) / 4 - 1,
        1 - ((e - 3) ** 2 + f) / 4,
    ]


def four_bar_truss(a, b, c, d):
    """RE21: volume and displacement."""
    volume = 200 * (2 * a + sqrt(2) * b + sqrt(c) + d)
    return [volume, 0.02 * (1 / a + sqrt(2) / b - sqrt(2) / c + 1 / d)], []


def welded_beam(weld, length, height, width):
    """Cost and deflection, in Deb's form."""
    direct = 6000 / (sqrt(2) * weld * length)
    radius = np.hypot(length, weld + height) / 2
    polar_moment = sqrt(2) * weld * length * (length**2 / 12 + (weld + height) ** 2 / 4)
    torsional = 6000 * (14 + length / 2) * radius / polar_moment
    shear = sqrt(direct**2 + direct * torsional * length / radius + torsional**2)
    buckling = 64_746.022 * (1 - 0.0282346 * height) * height * width**3
    cost = 1.10471 * weld**2 * length + 0.04811 * height * width * (14 + length)
    return [cost, 2.1952 / (width * height**3)], [
        shear / 13_600 - 1,
        504_000 / (width * height**2) / 30_000 - 1,
        (weld - width) / 4.875,
        1 - buckling / 6000,
    ]


def disc_brake(inner, width, force, surfaces):
    """Mass and stopping time. After RE33, with a ring's width and 2 to 20 surfaces."""
    squares, cubes = ((inner + width) ** power - inner**power for power in (2, 3))
    return [4.9e-5 * squares * (surfaces - 1), 9.82e6 * squares / (force * surfaces * cubes)], [
        (inner + width) / 110 - 1,
        force / (3.14 * squares) / 0.4 - 1,
        2.22e-3 * force * cubes / squares**2 - 1,
        1 - 2.66e-2 * force * surfaces * cubes / squares / 900,
    ]


def crashworthiness(a, b, c, d, e):
    """RE34: a vehicle's mass, deceleration and intrusion, by the thickness of five members."""
    mass = 1640.2823 + 2.3573285 * a + 2.3220035 * b + 4.5688768 * c + 7.7213633 * d + 4.4559504 * e
    deceleration = 6.5856 + a * (1.15 - 0.1106 * a - 0.3695 * d + 0.0861 * e)
    deceleration += b * (0.3628 * d - 1.0427) + c * (0.9738 - 0.3437 * c)
    deceleration += d * (0.8364 + 0.1764 * d)
    intrusion = -0.0551 + a * (0.0181 - 0.0073 * b) + c * (0.0421 - 0.0204 * d - 0.008 * e)
    intrusion += b * (0.1024 - 0.0241 * b + 0.024 * c - 0.0118 * d) + 0.0109 * d**2
    return [mass, deceleration, intrusion], []


def rocket_injector(a, h, o, t):
    """RE37: the face's temperature, the flame's length and the tip's temperature."""
    face = 0.692 + a * (0.477 - 0.167 * a - 0.0129 * h - 0.0634 * o - 0.0521 * t)
    face += h * (-0.687 + 0.0796 * h - 0.0257 * o + 0.00156 * t)
    face += o * (-0.08 + 0.0877 * o + 0.00198 * t) + t * (-0.065 + 0.0184 * t)
    flame = 0.153 + a * (-0.322 + 0.175 * a + 0.0185 * h - 0.251 * o + 0.0134 * t)
    flame += h * (0.396 - 0.0701 * h + 0.179 * o + 0.0296 * t)
    flame += o * (0.424 + 0.015 * o + 0.0752 * t) + t * (0.0226 + 0.0192 * t)
    tip = 0.37 + a * (-0.205 - 0.135 * a + 0.0141 * h + 0.208 * o + 0.353 * t)
    tip += h * (0.0307 + 0.0998 * h - 0.0301 * o) + o * (0.108 - 0.226 * o - 0.0497 * t)
    tip += t * (1.019 - 0.423 * t) + h * o * (0.281 * o - 0.245 * h)
    tip += a * (0.202 * a * h - 0.281 * a * o - 0.342 * h**2 - 0.184 * t**2 - 0.281 * h * o)
    return [face, flame, tip], []


def bulk_carrier(length, beam, depth, draught, knots, block):
    """RE42, a ship's design. The last objective is how far it breaks nine rules."""
    displacement = 1.025 * length * beam * draught * block
    froude = 0.5144 * knots / (9.8065 * length) ** 0.5
    admiralty = 4977.06 * block**2 - 8105.61 * block + 4456.51
    admiralty += (-10847.2 * block**2 + 12817 * block - 6960.32) * froude
    power = displacement ** (2 / 3) * knots**3 / admiralty
    outfit = length**0.8 * beam**0.6 * depth**0.3 * block**0.1
    steel = 0.034 * length**1.7 * beam**0.7 * depth**0.4 * block**0.5
    weight = steel + outfit + 0.17 * power**0.9
    deadweight = displacement - weight
    sea_days, fuel = 5000 / 24 * knots, 0.19 * power * 24 / 1000 + 0.2
    cargo = deadweight - fuel * (sea_days + 5) - 2 * deadweight**0.5
    trips = 350 / (sea_days + 2 * (cargo / 8000 + 0.5))
    price = 1.3 * (2000 * steel**0.85 + 3500 * outfit + 2400 * power**0.8)
    voyage = 105 * fuel * sea_days + 6.3 * deadweight**0.8
    yearly = 0.2 * price + 40000 * deadweight**0.3 + voyage * trips
    stability = 0.53 * draught + (0.085 * block - 0.002) * beam**2 / (draught * block)
    excesses = [6 - length / beam, length / depth - 15, length / draught - 19, froude - 0.32]
    excesses += [draught - 0.45 * deadweight**0.31, draught - 0.7 * depth - 0.7]
    excesses += [deadweight - 500000, 3000 - deadweight, 0.07 * beam + 1 + 0.52 * depth - stability]
    broken = sum(np.maximum(excess, 0) for excess in excesses)
    return [yearly / (cargo * trips), weight, -cargo * trips, broken], []


def four_wells(*x):
    """Made up: Gaussian wells at four places, each narrow along an axis of its own."""
    centres = [(2, 3, 7, 5), (8, 2, 4, 4), (5, 8, 3, 7), (4, 6, 6, 1)]
    squares = [[(xi - c / 10) ** 2 for xi, c in zip(x, at, strict=True)] for at in centres]
    return [-exp(-sum(parts) - 2 * parts[k]) for k, parts in enumerate(squares)], []


def _row(table, choice):
    return np.array(table)[np.asarray(choice, dtype=int)].T


def reaction(catalyst, solvent, temperature, hours, loading):
    """Made up: the yield of a product that decays in the heat, and the cost of a batch."""
    # Activity, the temperature at which the product starts to decay, and price.
    catalysts = [(1.5, 85, 4), (0.3, 95, 0.6), (0.6, 70, 3), (3, 105, 11)]
    activity, tolerated, price = _row(catalysts, catalyst)
    speed, solvent_cost = _row([(0.6, 2), (0.5, 1), (1.2, 4)], solvent)
    rate = 0.3 * activity * speed * loading * exp((temperature - 80) / 30)
    decay = 0.02 * exp((temperature - tolerated) / 12)
    product = 100 * (1 - exp(-rate * hours)) * exp(-decay * hours)
    return [-product, price * loading + solvent_cost + hours * temperature / 100], []


def facade(insulation, glazing, thickness, windows, shading):
    """Made up: the cost of a square metre of a building's wall, and its energy in a year."""
    insulations = [(0.033, 170), (0.045, 400), (0.022, 420), (0.04, 70), (0.015, 1600)]
    conductivity, price = _row(insulations, insulation)
    glass_loss, clarity, glass_price = _row(
        [(1.3, 0.65, 260), (2.8, 0.8, 150), (0.7, 0.5, 420)], glazing
    )
    wall, sun = 1 - windows, windows * clarity
    heating = 60 * (wall / (0.5 + thickness / conductivity) + windows * glass_loss)
    lighting = 90 * exp(-9 * sun * (1 - 0.3 * shading))
    cooling = 160 * sun * (1 - 0.7 * shading) ** 2
    cost = wall * (80 + (price + 200) * thickness) + windows * glass_price + 50 * shading**2
    return [cost, heating + lighting + cooling], []


def _parameter(index, domain):
    if isinstance(domain, int):
        return {"name": f"x{index}", "choices": [f"c{i}" for i in range(domain)]}
    return {"name": f"x{index}"} | dict(zip(("min", "max", "step"), domain, strict=False))


@dataclass(frozen=True)
class Tradeoff:
    name: str
    function: Callable
    # For each parameter its bounds and perhaps a step, or its number of choices.
    domains: list
    # The true front's worst values plus a tenth of its span, rounded; for Branin-Currin, BoTorch's.
    reference: tuple

    public_reference = None

    def __str__(self):
        return f"{self.name} ({len(self.domains)}, {self.objectives}, {self.constraints})"

    @property
    def parameters(self):
        return [_parameter(i, domain) for i, domain in enumerate(self.domains)]

    @property
    def objectives(self):
        return len(self.reference)

    @cached_property
    def constraints(self):
        return len(self.function(*self.sample(1))[1])

    def sample(self, seed):
        shares = np.random.default_rng(seed).random((1, len(self.domains)))
        return dense_front.points_at(self.parameters, shares)[0]

    def instance(self, seed):
        return self

    def evaluate(self, point):
        return self.function(*point)

    def fingerprint(self, seed):
        objectives, constraints = self.evaluate(self.sample(seed))
        return [self.domains, self.reference, *(f"{x:.9g}" for x in (*objectives, *constraints))]

    def volume(self, front):
        return float(moocore.hypervolume(front, ref=self.reference)) if len(front) else 0.0

    @cached_property
    def best_volume(self):
        key = ("dense front", dense_front.SETTINGS, self.name, self.fingerprint(1))
        return cached(key, lambda: self.volume(dense_front.search(self)), FRONT_PACKAGES)

    def gap(self, front):
        gap = 1 - self.volume(front) / self.best_volume
        if gap <= 0:
            raise SystemExit(f"A run beat the dense front of {self}, which must be made denser.")
        return gap


UNIT = [(0, 1)]
OSY_DOMAINS = [(0, 10), (0, 10), (1, 5), (0, 6), (1, 5), (0, 10)]
BRAKE_DOMAINS = [(55, 80), (20, 55), (1000, 3000), (2, 20, 1)]
TRUSS_DOMAINS = [(1, 3), (2**0.5, 3), (2**0.5, 3), (1, 3)]
BEAM_DOMAINS = [(0.125, 5), (0.1, 10), (0.1, 10), (0.125, 5)]
SHIP_DOMAINS = [(150, 274.32), (20, 32.31), (13, 25), (10, 11.71), (14, 18), (0.63, 0.75)]
TUNING = [
    Tradeoff("Branin-Currin", branin_currin, 2 * UNIT, (18, 6)),
    Tradeoff("Fonseca-Fleming", fonseca_fleming, 3 * [(-2, 2)], (1.08, 1.08)),
    Tradeoff("ZDT3", zdt3, 4 * UNIT, (0.937, 1.18)),
    Tradeoff("reaction", reaction, [4, 3, (40, 130), (0.5, 12), (0.2, 3)], (9.86, 45.3)),
    Tradeoff("disc brake", disc_brake, BRAKE_DOMAINS, (5.82, 18.2)),
    Tradeoff("OSY", osy, OSY_DOMAINS, (-18.8, 83.2)),
    Tradeoff("rocket injector", rocket_injector, 4 * UNIT, (1.1, 1.18, 1.25)),
    Tradeoff("DTLZ7", dtlz7, 5 * UNIT, (0.945, 0.945, 6.34)),
    Tradeoff("four wells", four_wells, 4 * UNIT, (-0.23, -0.19, -0.32, -0.2)),
    Tradeoff("DTLZ2", dtlz2, 6 * UNIT, (1.1, 1.1, 1.1, 1.1)),
]
REPORTED = [
    Tradeoff("Poloni", poloni, 2 * [(-pi, pi)], (18.3, 27.5)),
    Tradeoff("Tanaka", tanaka, 2 * [(0, pi)], (1.14, 1.14)),
    Tradeoff("Kursawe", kursawe, 3 * [(-5, 5)], (-13.9, 1.16)),
    Tradeoff("ZDT1", zdt1, 6 * UNIT, (1.1, 1.1)),
    Tradeoff("four-bar truss", four_bar_truss, TRUSS_DOMAINS, (3051, 0.0437)),
    Tradeoff("facade", facade, [5, 3, (0.02, 0.3), (0.05, 0.6), (0, 1)], (602, 144)),
    Tradeoff("welded beam", welded_beam, BEAM_DOMAINS, (39.8, 0.0173)),
    Tradeoff("crashworthiness", crashworthiness, 5 * [(1, 3)], (1698.55, 11.21, 0.2865)),
    Tradeoff("bulk carrier", bulk_carrier, SHIP_DOMAINS, (-468, 16918, 5366, 14.5)),
]
