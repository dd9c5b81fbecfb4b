// The step d solves (hessian + shift · metric) d = -gradient, with the least shift that makes the
// matrix positive definite and keeps d within the radius (Moré and Sorensen 1983). We deviate:
//   - The shift is found by bisection of its logarithm, not by Newton's method, and only roughly.
//     The radius is itself a guess, and the model's scales can span many decades.
//   - The "hard case", a gradient with no part along the most negative curvature, gets a short
//   step.
//     The samples of CMA-ES move the search off such a saddle.
//   - An axis whose step would cross a bound is held on it, and the others are solved again.
#include "core/model/trust_region.h"

#include "core/base/vector.h"

#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

// A step of this share of the radius counts as reaching it.
#define LONG_ENOUGH 0.8
// Two shifts within this factor give much the same step, which ends the bisection.
#define CLOSE_SHIFTS 1.2
// Until the right shift is bracketed, it is sought by leaps of this factor.
#define SHIFT_LEAP 8.0
// These only bound the work. Each round holds at least one more axis.
enum { MOST_SHIFTS = 40, MOST_BOUND_ROUNDS = 6 };

struct region {
    const struct quadratic *model;
    const double *metric;
    double *slopes; // at the region's centre
    double *step;
    double *held; // the step of an axis that rests on a bound, else NaN
    double *matrix;
};

// The step that minimises the model plus shift/2 times its squared length. Returns that length, or
// infinity if there is no minimum.
static double shifted_step(const struct region *region, double shift) {
    size_t n = region->model->space->numeric;
    for (size_t i = 0; i < n; i++) {
        region->step[i] = isnan(region->held[i]) ? -region->slopes[i] : region->held[i];
        for (size_t j = 0; j < n; j++) {
            double entry = region->model->hessian[i * n + j] + shift * region->metric[i * n + j];
            bool both_free = isnan(region->held[i]) && isnan(region->held[j]);
            region->matrix[i * n + j] = both_free ? entry : i == j;
            if (isnan(region->held[i]) && !isnan(region->held[j])) {
                region->step[i] -= entry * region->held[j];
            }
        }
    }
    if (LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'L', (int)n, 1, region->matrix, (int)n, region->step,
                           (int)n) != 0) {
        return INFINITY;
    }
    double squared = 0;
    for (size_t i = 0; i < n; i++) {
        squared += region->step[i] * vector_dot(region->metric + i * n, region->step, n);
    }
    return squared >= 0 ? sqrt(squared) : INFINITY;
}

// Searches for the least shift that keeps the step within the radius. False if there is none.
static bool step_within(const struct region *region, double radius) {
    size_t n = region->model->space->numeric;
    if (shifted_step(region, 0) <= radius) {
        return true;
    }
    double shift = 0;
    for (size_t i = 0; i < n; i++) {
        shift = hypot(shift, region->slopes[i] / sqrt(region->metric[i * (n + 1)]) / radius);
    }
    double too_low = 0;
    double enough = INFINITY;
    for (int turn = 0; turn < MOST_SHIFTS && shift > 0 && !(enough < CLOSE_SHIFTS * too_low);
         turn++) {
        double length = shifted_step(region, shift);
        if (length <= radius && length > LONG_ENOUGH * radius) {
            return true;
        }
        *(length <= radius ? &enough : &too_low) = shift;
        shift = too_low > 0 && isfinite(enough)
                    ? sqrt(too_low * enough)
                    : shift * (length <= radius ? 1.0 / SHIFT_LEAP : SHIFT_LEAP);
    }
    return isfinite(enough) && shifted_step(region, enough) <= radius;
}

// Returns whether an axis was newly put on a bound.
static bool hold_at_bounds(const struct region *region, const double *features) {
    const struct space *space = region->model->space;
    bool any = false;
    for (size_t i = 0; i < space->numeric; i++) {
        const struct parameter *parameter = space_axis_parameter(space, i);
        double within = vector_clamp(region->step[i],
                                     parameter_to_scale(parameter, parameter->min) - features[i],
                                     parameter_to_scale(parameter, parameter->max) - features[i]);
        if (isnan(region->held[i]) && within != region->step[i]) {
            region->held[i] = within;
            any = true;
        }
    }
    return any;
}

static void pick_choices(const struct quadratic *model, double *features) {
    const double *offsets = model->offsets;
    for (size_t i = model->space->numeric; i < model->space->dimension; i++) {
        const struct parameter *category = space_axis_parameter(model->space, i);
        for (size_t k = 0; k < category->choice_count; k++) {
            bool is_better = offsets[k] < offsets[(size_t)features[i]] ||
                             parameter_has_dropped(category, features[i]);
            features[i] = is_better && !category->choices[k].is_dropped ? (double)k : features[i];
        }
        offsets += category->choice_count;
    }
}

bool trust_region_minimise(const struct quadratic *model, const double *metric, double radius,
                           double *features) {
    size_t n = model->space->numeric;
    double *memory = vector_new(n * (n + 4));
    if (!memory) {
        return false;
    }
    struct region region = {
        model, metric, memory + n * n, memory + n * (n + 1), memory + n * (n + 2), memory};
    double *best = memory + n * (n + 3);
    for (size_t i = 0; i < n; i++) {
        region.slopes[i] = quadratic_slope(model, features, i);
        region.held[i] = NAN;
    }
    for (int round = 0; n > 0 && round < MOST_BOUND_ROUNDS && step_within(&region, radius);
         round++) {
        vector_copy(best, region.step, n);
        if (!hold_at_bounds(&region, features)) {
            break;
        }
    }
    for (size_t i = 0; i < n; i++) {
        features[i] += best[i];
    }
    pick_choices(model, features);
    free(memory);
    return true;
}
