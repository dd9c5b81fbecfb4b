"""`python -m bench.check_fronts` checks the problems and measures of `fronts` and `biobj`."""

import sys
from math import pi

import numpy as np
from pymoo.problems import get_problem

from bench import biobj_suite, dense_front, tradeoffs

PROBLEMS = {problem.name: problem for problem in tradeoffs.TUNING + tradeoffs.REPORTED}
IN_PYMOO = {
    "Kursawe": get_problem("kursawe"),
    "ZDT1": get_problem("zdt1", n_var=6),
    "ZDT3": get_problem("zdt3", n_var=4),
    "DTLZ2": get_problem("dtlz2", n_var=6, n_obj=4),
    "DTLZ7": get_problem("dtlz7", n_var=5, n_obj=3),
    "Tanaka": get_problem("tnk"),
    "OSY": get_problem("osy"),
    "welded beam": get_problem("welded_beam"),
}
# The exact hypervolume, and the share of it that the dense front may lack.
EXACT_VOLUMES = {"ZDT1": (1.1**2 - 1 / 3, 1e-4), "DTLZ2": (1.1**4 - pi**2 / 32, 0.02)}


def formulas_match_pymoo():
    for name, theirs in IN_PYMOO.items():
        points = [PROBLEMS[name].sample(seed) for seed in range(20)]
        ours = [np.concatenate(PROBLEMS[name].evaluate(point)) for point in points]
        expected = np.hstack(theirs.evaluate(np.array(points), return_values_of=["F", "G"]))
        yield f"{name} as in pymoo", np.allclose(ours, expected)


def dense_fronts_match_known_ones():
    for name, (exact, tolerance) in EXACT_VOLUMES.items():
        lacking = 1 - PROBLEMS[name].best_volume / exact
        yield f"the dense front of {name} lacks {lacking:.2g}", 0 < lacking < tolerance
    front = dense_front.search(PROBLEMS["crashworthiness"])
    published = [[1661.7078225, 6.1428, 0.0394], [1695.2002035, 10.7454, 0.264]]
    yield "the ideal and nadir of RE34", np.allclose([front.min(0), front.max(0)], published)
    ideal = np.min(dense_front.search(PROBLEMS["bulk carrier"]), axis=0)
    yield "the ideal of RE42", np.allclose(ideal, [-2756.25904, 3962.55784, 1947.88086, 0])


def gaps_match_coco():
    for pair in biobj_suite.TUNING[:10] + biobj_suite.REPORTED[10:]:
        instance = pair.instance(1)
        # Between the optima of the two objectives, where most points beat the nadir.
        points = np.linspace(*instance.optima, 50)
        log = biobj_suite.observed_log(biobj_suite.coco_problem(*pair.fingerprint(1)), points)
        theirs = float(log.splitlines()[-1].split()[1])
        ours = instance.gap([instance.evaluate(point)[0] for point in points])
        yield f"the gap on {pair} as coco logs it", abs(ours - theirs) < 1e-8


def main():
    checks = [*formulas_match_pymoo(), *dense_fronts_match_known_ones(), *gaps_match_coco()]
    for label, holds in checks:
        print(f"{label}: {'ok' if holds else 'WRONG'}")
    return 0 if all(holds for _, holds in checks) else 1


if __name__ == "__main__":
    sys.exit(main())
