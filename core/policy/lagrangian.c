#include "core/policy/lagrangian.h"

#include "core/base/vector.h"
#include "core/cma/rates.h"

#include <math.h>
#include <stdlib.h>

// d_γ of Atamna and others: a multiplier takes this many generations for one full correction.
#define MULTIPLIER_DAMPING 5

// The rest are our choices. The first two are in units of the cost's spread over the constraint's
// squared. Penalties only grow, so they start low: a high one makes the problem ill-conditioned.
#define FIRST_PENALTY 0.02
// A constraint that only passes or fails has no slope to lead the search back, and must be a wall.
#define PASS_OR_FAIL_PENALTY 100
// With g this many spreads from 0, most of a generation lies to one side of the constraint.
#define ONE_SIDED_SPREADS 1.5
// A term under this share of the cost moves only its last three digits.
#define COST_RESOLUTION 1e-13
// Keeps the products of coefficients and values from overflowing.
#define LARGEST_COEFFICIENT 1e100

// In place of a constraint's index.
#define THE_COST SIZE_MAX

bool lagrangian_init(struct lagrangian *lagrangian, size_t count) {
    *lagrangian = (struct lagrangian){.count = count, .multipliers = vector_new(2 * count)};
    if (!lagrangian->multipliers) {
        return false;
    }
    lagrangian->penalties = lagrangian->multipliers + count;
    return true;
}

void lagrangian_reset(struct lagrangian *lagrangian) {
    vector_fill(lagrangian->multipliers, 2 * lagrangian->count, 0);
}

void lagrangian_free(struct lagrangian *lagrangian) {
    free(lagrangian->multipliers);
}

static double value_of(const struct measurement *result, size_t index) {
    return index == THE_COST ? result->cost : result->constraints[index];
}

// The mean absolute deviation of a constraint, or of THE_COST.
static double spread_of(const struct measurement *results, size_t count, size_t index) {
    double mean = 0;
    for (size_t k = 0; k < count; k++) {
        mean += value_of(&results[k], index) / (double)count;
    }
    double spread = 0;
    for (size_t k = 0; k < count; k++) {
        spread += fabs(value_of(&results[k], index) - mean) / (double)count;
    }
    return spread;
}

// Whether three or more results show at most two different values of a constraint.
static bool is_pass_or_fail(const struct measurement *results, size_t count, size_t index) {
    double first = results[0].constraints[index];
    double second = first; // until another value turns up
    for (size_t k = 1; k < count; k++) {
        double value = results[k].constraints[index];
        if (second == first) {
            second = value;
        } else if (value != first && value != second) {
            return false;
        }
    }
    return count > 2;
}

void lagrangian_calibrate(struct lagrangian *lagrangian, const struct measurement *results,
                          size_t count, size_t dimension) {
    double cost_spread = spread_of(results, count, THE_COST);
    double cost_unit = cost_spread > 0 ? cost_spread : 1;
    for (size_t i = 0; i < lagrangian->count; i++) {
        if (lagrangian->penalties[i] != 0) {
            continue;
        }
        double spread = spread_of(results, count, i);
        if (spread > 0) {
            double share = is_pass_or_fail(results, count, i) ? PASS_OR_FAIL_PENALTY
                                                              : FIRST_PENALTY / (double)dimension;
            double penalty = share * cost_unit / (spread * spread);
            lagrangian->penalties[i] =
                vector_clamp(penalty, 1 / LARGEST_COEFFICIENT, LARGEST_COEFFICIENT);
        }
    }
}

double lagrangian_price(const struct lagrangian *lagrangian, size_t index, double g) {
    double multiplier = lagrangian->multipliers[index];
    double penalty = lagrangian->penalties[index];
    if (!(penalty > 0)) {
        return 0;
    }
    // The parabola is held level to the left of its lowest point.
    g = fmax(g, -multiplier / penalty);
    return g * (multiplier + penalty * g / 2);
}

// The better half's average, with the recombination weights of CMA-ES. As a running average it
// cannot overflow.
static double estimate_at_mean(const struct measurement *ranked, size_t count, size_t index) {
    size_t parents = (count + 1) / 2;
    double total = 0;
    double estimate = 0;
    for (size_t k = 0; k < parents; k++) {
        double weight = cma_raw_weight(2 * parents, k);
        total += weight;
        double share = weight / total;
        estimate = (1 - share) * estimate + share * ranked[k].constraints[index];
    }
    return estimate;
}

// A penalty is too weak while the generation lies to one side of its constraint: the multiplier,
// which moves in proportion to it, is then what holds the search back. It is also too weak once it
// is lost in the rounding of costs that the multiplier still moves.
static bool penalty_is_too_weak(double penalty, double multiplier, double g, double spread,
                                double cost) {
    bool is_active = g * penalty > -multiplier; // not on the level part
    bool is_one_sided = fabs(g) > ONE_SIDED_SPREADS * spread;
    double rounding = COST_RESOLUTION * fabs(cost);
    bool is_lost = penalty * spread * spread < rounding && multiplier * spread > rounding;
    return is_active && (is_one_sided || is_lost);
}

// χ of Dufossé and Hansen.
static double penalty_growth(size_t dimension) {
    return pow(2, 1 / sqrt((double)dimension));
}

void lagrangian_adapt(struct lagrangian *lagrangian, const struct measurement *ranked, size_t count,
                      size_t dimension) {
    for (size_t i = 0; i < lagrangian->count; i++) {
        double g = estimate_at_mean(ranked, count, i);
        double spread = spread_of(ranked, count, i);
        double *penalty = &lagrangian->penalties[i];
        double *multiplier = &lagrangian->multipliers[i];
        if (penalty_is_too_weak(*penalty, *multiplier, g, spread, ranked[0].cost)) {
            *penalty = fmin(*penalty * penalty_growth(dimension), LARGEST_COEFFICIENT);
        }
        *multiplier =
            vector_clamp(*multiplier + *penalty * g / MULTIPLIER_DAMPING, 0, LARGEST_COEFFICIENT);
    }
}

void lagrangian_fields(void *state, struct tagged *fields) {
    struct lagrangian *lagrangian = state;
    tagged_reals(fields, 1, lagrangian->multipliers, lagrangian->count);
    tagged_reals(fields, 2, lagrangian->penalties, lagrangian->count);
}
